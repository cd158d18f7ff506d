"""Runs the kernels that depend on the form of the vectors, and prints a digest of their output.

With `--assemble FORM TRIPLE FEATURES` it prints that form's machine code for another CPU instead.
"""

import hashlib
import sys

import numba
import numpy as np
from llvmlite import binding

from seqsearch.simd import cpu


def digest():
    from seqsearch.alignment.band import band_scores
    from seqsearch.alignment.lanes import Query, lane_scores
    from seqsearch.scoring.matrix import Gaps, standard_matrix
    from seqsearch.scoring.profile import make_profile
    from seqsearch.search.seeding.hits import new_hits, screen_hits
    from seqsearch.sequences.packed import PADDING, pack
    from seqsearch.simd.shuffles import look_up_shorts
    from seqsearch.simd.vector import load, store

    @numba.njit
    def screen(places, profile, letters, shorts):
        store(shorts, 0, look_up_shorts(load(profile.scores, 0, 32), load(letters, 64, 16)))
        hits, least = new_hits(), np.full(len(profile.rows), 25)
        for hit in range(len(places)):
            hits.queries[hit], hits.subjects[hit] = places[hit, 0], places[hit, 1]
        return hits.subjects[: screen_hits(hits, len(places), profile, letters, 3, least)]

    chance, matrix, gaps = np.random.default_rng(0), standard_matrix("BLOSUM62"), Gaps(11, 1)
    text = matrix.alphabet.decode(chance.integers(0, 27, 700, np.uint8).tobytes())
    queries = pack([text[:90]], matrix.alphabet)
    subjects = pack([text[n : 20 + 5 * n] for n in range(135)], matrix.alphabet)
    profile, (first, end) = make_profile(queries.letters, matrix.scores), queries.starts
    numbers, starts = np.arange(135), subjects.starts[:-1]
    bands = np.stack(np.broadcast_arrays(first, end - PADDING, starts, starts - 50), axis=1)
    pieces = np.stack((numbers, starts, starts + subjects.lengths), axis=1)
    query = Query(*np.unique(profile.rows[first : end - PADDING], return_inverse=True))
    places = np.sort(chance.integers(first, (first + 40, starts[-1]), (4000, 2)), axis=0)
    shorts = np.zeros(16, np.int16)
    outputs = (
        band_scores(profile, subjects.letters, bands, 32, gaps),
        lane_scores(profile, query, subjects.letters, pieces, gaps),
        screen(places, profile, subjects.letters, shorts),
        shorts,
    )
    assert all(len(set(output)) > 3 for output in outputs)
    return hashlib.sha256(b"".join(output.tobytes() for output in outputs)).hexdigest()


def assembly(form, triple, features):
    """The form's look-ups, built without numba, which compiles only for this machine."""
    cpu.FORM, cpu.LANES = form, cpu.FORMS[form]
    from llvmlite import ir

    from seqsearch.simd import shuffles

    def vector(bits, count):
        return ir.VectorType(ir.IntType(bits), count)

    def narrow(builder, table, letters):
        def part(start, count):
            return shuffles.shuffle(builder, table, table, range(start, start + count))

        return shuffles.LOOK_UPS[form](builder, part, letters)

    def wide(builder, table, letters):
        return shuffles.look_up_wide(builder, table, letters, form)

    module = ir.Module()
    for emit, bits, lanes in ((narrow, 8, cpu.LANES), (wide, 16, 16)):
        kind = ir.FunctionType(vector(bits, lanes), (vector(bits, 32), vector(8, lanes)))
        function = ir.Function(module, kind, emit.__name__)
        builder = ir.IRBuilder(function.append_basic_block())
        builder.ret(emit(builder, *function.args))
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    parsed = binding.parse_assembly(str(module))
    parsed.verify()
    try:
        target = binding.Target.from_triple(triple)
    except RuntimeError:
        return "no such target"
    return target.create_target_machine(features=features).emit_assembly(parsed)


if __name__ == "__main__":
    print(assembly(*sys.argv[2:]) if sys.argv[1:] else digest())
