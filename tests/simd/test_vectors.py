"""Vector operations against numpy's."""

import numba
import numpy as np
import pytest

from seqsearch.simd import vector as v
from seqsearch.simd.cpu import LANES
from seqsearch.simd.memory import copy, with_room
from seqsearch.simd.shuffles import TABLE_SIZE, TILE, look_up_bytes, look_up_shorts, transpose

WIDTH = 16


@numba.njit
def operate(first, second, out):
    a, b = v.load(first, 0, WIDTH), v.load(second, 0, WIDTH)
    zero = a - a
    for row, result in enumerate(
        (
            a + b,
            a - b,
            a & b,
            v.maximum(a, b),
            v.zero_unless_above(a, b),
            v.shift_in(a, b),
            v.reverse(a),
            v.splat_last(a),
            v.splat(first[3], WIDTH),
            *v.running_maximum(v.maximum(a, zero)),
        )
    ):
        v.store(out, row * WIDTH, result)
    above = v.lanes_above(a, b)
    return v.largest(a), above, v.lanes_equal(a, b), v.lowest_bit(above), v.set_bits(above)


def as_bits(flags):
    return sum(1 << int(lane) for lane in np.flatnonzero(flags))


@pytest.mark.parametrize("kind", [np.int8, np.int16])
def test_integer_lanes_saturate(kind):
    chance, low, high = np.random.default_rng(0), np.iinfo(kind).min, np.iinfo(kind).max
    for trial in range(100):
        a, b = chance.choice([low, high, -1, 0, *chance.integers(low, high, 6)], (2, WIDTH))
        b = b if trial else a
        out = np.zeros((11, WIDTH), kind)
        numbers = operate(a.astype(kind), b.astype(kind), out)
        expected = (
            *(np.clip(exact, low, high) for exact in (a + b, a - b)),
            *(a & b, np.maximum(a, b), np.where(a > b, a, 0), [b[-1], *a[:-1]], a[::-1]),
            *([a[-1]] * WIDTH, [a[3]] * WIDTH, np.maximum.accumulate(a.clip(0))),
            [a.clip(0).max()] * WIDTH,
        )
        np.testing.assert_array_equal(out, expected)
        first = np.append(np.flatnonzero(a > b), 64)[0]
        assert numbers == (a.max(), as_bits(a > b), as_bits(a == b), first, sum(a > b))


def test_float_lanes_round_as_single_numbers_do():
    @numba.njit
    def calculate(first, second, out, rounded):
        a, b = v.load(first, 0, 24), v.load(second, 0, 24)
        v.store(out, 0, v.maximum(a * b + a, a / b - b))
        v.store(rounded, 0, v.convert(a, np.int16))
        return v.largest(a), v.total(a)

    a, b = np.random.default_rng(0).normal(0, 100, (2, 24)).astype(np.float32)
    a[:3] = 0.5, 1.5, -2.5
    out, rounded = np.zeros(24, np.float32), np.zeros(24, np.int16)
    largest, total = calculate(a, b, out, rounded)
    np.testing.assert_array_equal(out, np.maximum(a * b + a, a / b - b))
    np.testing.assert_array_equal(rounded, np.rint(a))
    assert largest == a.max()
    for half in (12, 6, 3):
        a = a[:half] + a[half:]
    assert total == a[0] + a[1] + a[2]


def test_look_ups():
    @numba.njit
    def look_up(narrow, wide, letters, narrow_out, wide_out):
        v.store(narrow_out, 0, look_up_bytes(narrow, 5, v.load(letters, 0, LANES)))
        v.store(wide_out, 0, look_up_shorts(v.load(wide, 5, TABLE_SIZE), v.load(letters, 0, 16)))

    chance = np.random.default_rng(0)
    for _ in range(50):
        wide = chance.integers(-(2**15), 2**15, 5 + TABLE_SIZE, np.int16)
        narrow, letters = wide.astype(np.int8), chance.integers(0, TABLE_SIZE, LANES, np.uint8)
        narrow_out, wide_out = np.zeros(LANES, np.int8), np.zeros(16, np.int16)
        look_up(narrow, wide, letters, narrow_out, wide_out)
        np.testing.assert_array_equal(narrow_out, narrow[5 + letters])
        np.testing.assert_array_equal(wide_out, wide[5 + letters[:16]])


def test_transposition():
    chance = np.random.default_rng(0)
    letters = chance.integers(0, 256, 1000, np.uint8)
    starts, out = chance.integers(7, 900, 3 + LANES, np.uint32), np.zeros((TILE + 2, LANES), "u1")
    numba.njit(lambda *given: transpose(given[0], given[1], 3, -7, given[2], LANES))(
        letters, starts, out
    )
    np.testing.assert_array_equal(out[1:-1], letters[starts[3:] - 7 + np.arange(TILE)[:, None]])
    assert not out[[0, -1]].any()


def test_memory_is_grown_and_copied_over_itself():
    @numba.njit
    def use(table):
        longer = with_room(table, 4)
        copy(longer, 1, longer, 0, 6)
        return with_room(table, 3), longer

    table = np.arange(6).reshape(3, 2)
    same, longer = use(table)
    assert np.shares_memory(same, table)
    assert len(longer) >= 4
    assert longer.ravel()[:7].tolist() == [0, 0, 1, 2, 3, 4, 5]
