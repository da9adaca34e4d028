import pickle

import numpy as np
import pytest

from nwfsp_bench import DataError, Instance
from nwfsp_bench.problem.seeds import Stream, derive_seed
from tests.shops import FIGURE_1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, -2]],), r"processing_times\[0\]\[1\] is negative"),
        (([[1, 2.5]],), "fractional"),
        (([[1, 2], [3]],), r"processing_times\[1\] has 1 entries; expected 2"),
        (([[1, None]],), "is missing"),
        (([[1, float("nan")]],), "is missing"),
        (([[1, True]],), "not a number"),
        (([[1, "2"]],), "not a number"),
        (([[10**9 + 1]],), "above the limit"),
        ((None,), "processing_times is missing"),
        (([],), "0 jobs"),
        (([[1], [2]], [[[0, 1]]]), r"setup_times\[0\] has 1 entries"),
        (([[1], [2]], None, [0]), "release_dates has 1 entries"),
        ((np.ones((5001, 1), int),), "the limit is 1 to 5,000"),
    ],
)
def test_bad_data_is_refused_with_its_place(arguments, message):
    with pytest.raises(DataError, match=message):
        Instance(*arguments)


def test_fingerprint_depends_on_the_numbers_alone():
    bare = Instance([[1, 2], [3, 4]])
    spelt_out = Instance(
        np.array([[1.0, 2], [3, 4]]), [[[7, 0], [0, 7]]] * 2, [0, 0], name="other", job_names=["a", "b"]
    )
    assert bare.fingerprint == spelt_out.fingerprint
    others = [
        Instance([[1, 2, 3, 4]]),
        Instance([[1, 2], [3, 4]], None, [0, 1]),
        Instance([[1, 2], [3, 4]], [[[0, 1], [0, 0]]] * 2),
    ]
    assert len({bare, *others}) == 4


def test_arrays_are_read_only_copies_even_after_pickling():
    times = np.array([[1, 2]])
    instance = Instance(times)
    times[0, 0] = 9
    assert instance.processing_times.tolist() == [[1, 2]]
    copy = pickle.loads(pickle.dumps(FIGURE_1))
    assert copy == FIGURE_1
    for array in (copy.processing_times, copy.setup_times, copy.release_dates, copy.delays):
        assert not array.flags.writeable


def test_draws_are_the_documented_mapping_of_the_raw_stream():
    words = np.random.PCG64(7).random_raw(6).tolist()
    assert Stream(7).integers(5, 10, 2, 3).ravel().tolist() == [5 + word % 6 for word in words]
    assert derive_seed(0, "a") != derive_seed(0, "b") != derive_seed(1, "b")
