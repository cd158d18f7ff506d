const SUBJECT_COLUMN = 1;
const SMALLEST_FIRST = ["#", "Subject", "E-value"];

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const column = heading.cellIndex;
  const ascending = heading.ariaSort
    ? heading.ariaSort === "descending"
    : SMALLEST_FIRST.includes(heading.textContent);
  const compare = column === SUBJECT_COLUMN
    ? (a, b) => a.localeCompare(b)
    : (a, b) => parseFloat(a) - parseFloat(b);
  const rows = [...body.rows].sort((a, b) =>
    (ascending ? 1 : -1) * compare(a.cells[column].textContent, b.cells[column].textContent));
  for (const row of rows) body.append(row);
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = ascending ? "ascending" : "descending";
}

document.addEventListener("click", ({ target }) => {
  const heading = target.closest("th");
  if (heading) sortBy(heading);
  const link = target.closest("a");
  if (link) document.querySelector(link.hash).open = true;
});

const chooser = document.querySelector("select");
for (const section of document.querySelectorAll("section")) {
  chooser.add(new Option(section.dataset.label, section.id));
}
chooser.hidden = chooser.length < 2;
chooser.addEventListener("change", () => document.getElementById(chooser.value).scrollIntoView());
