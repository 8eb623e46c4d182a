"""Real against sham stimulation: the tests, and saying which session was which."""

import numpy as np
import pytest
from scipy import stats

from reachlab.analysis.pages.blocks import Picture, Table
from reachlab.analysis.paradigms.erd.comparison import SINCE_BEFORE, Comparison
from reachlab.analysis.paradigms.erd.comparison_blocks import comparison_blocks
from reachlab.analysis.paradigms.erd.conditions import Allocation, read_allocations
from reachlab.analysis.paradigms.erd.contrasts import effect
from reachlab.errors import InputError
from tests.paradigms.made_up_erd import made_up_people


def test_the_contrasts_agree_with_scipy():
    rng = np.random.default_rng(0)
    a, b, c = (rng.normal(mean, 1, count) for mean, count in ((0, 9), (1, 9), (0.5, 14)))
    two, three = np.array([[1.0, -1]]), np.array([[-1.0, 1, 0], [-1, 0, 1]])
    assert effect([a, c], two, False).t == pytest.approx(stats.ttest_ind(a, c).statistic)
    assert effect([a, b], two, True).p() == pytest.approx(stats.ttest_rel(a, b).pvalue)
    assert effect([a, b, c], three, False).p() == pytest.approx(stats.f_oneway(a, b, c).pvalue)
    table = np.array([a, b, c[:9]])
    left = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    repeated = 9 * table.mean(axis=1).var(ddof=1) / (np.square(left).sum() / 16)
    assert effect(table, three, True).f == pytest.approx(repeated)
    assert effect([a[:1], b], two, False) is None


@pytest.mark.parametrize(("count", "weakening"), [(1, 0.9), (10, 0.4)])
def test_an_effect_is_found_where_it_was_put(count, weakening):
    (found,) = Comparison(made_up_people(0, count, weakening=weakening)).effects
    assert (found.band, found.period) == ("Alpha", "after")
    assert np.log1p(found.size) == pytest.approx(weakening, rel=0.4)


@pytest.mark.parametrize("count", [1, 4])
def test_practice_and_differing_days_are_no_effect(count):
    alarms = sum(bool(Comparison(made_up_people(seed, count)).effects) for seed in range(60))
    assert alarms <= 7


def test_the_page_names_the_effect_and_maps_the_power():
    comparison = Comparison(made_up_people(0, 10, weakening=0.4, theta=0.4))
    blocks = list(comparison_blocks(comparison))
    assert blocks[0].text.startswith("After real stimulation, the ERD had become weaker")
    variance = [block for block in blocks if isinstance(block, Table)][1]
    interaction = {row[:2]: row[4] for row in variance.rows}
    assert interaction["ERD", "Alpha"].startswith("F(2, 18)")
    assert interaction["ERD", "Alpha"].endswith("p < 0.001")
    assert sum(isinstance(block, Picture) for block in blocks) == 2
    found = comparison.test(comparison.power(comparison.channels), SINCE_BEFORE["during"])
    assert np.argwhere(found.p(64) < 0.05).tolist() == [[0, 0, 0], [1, 0, 0]]


@pytest.mark.parametrize(
    "content",
    [
        b"participant,session,condition,group,sensation\nP01,ses-02,sham,anodal,2\n",
        "\ufeffSession;Participant;Condition;Group;Sensation\r\n2;sub-p01;Sham;Anodal;2,0\r\n".encode(),
        "Participant\tSession\tCondition\tGroup\tSensation\nP01\t02\tSHAM\tanodal\t2".encode(
            "utf-16"
        ),
    ],
)
def test_the_allocation_is_read_as_spreadsheets_save_it(tmp_path, content):
    (tmp_path / "stimulation.csv").write_bytes(content)
    assert read_allocations(tmp_path) == {("p01", 2): Allocation("sham", "anodal", 2)}


def test_a_pseudonym_whose_zeros_a_spreadsheet_dropped_is_found(tmp_path):
    for name in ("007", "02", "2"):
        (tmp_path / f"sub-{name}").mkdir()
    (tmp_path / "stimulation.csv").write_text("participant,session,condition\n7,1,sham\n2,1,real")
    assert [*read_allocations(tmp_path)] == [("007", 1), ("2", 1)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("P01,1,placebo", "Line 2 .* 'placebo'. Write real or sham"),
        ("P01,first,real", "Line 2 .* names no session"),
        ("P01,1,real\nP01,ses-01,sham", "Line 3 .* contradicts"),
        ("P01,1,real,9", "sensation '9'"),
    ],
)
def test_a_doubtful_allocation_is_refused(tmp_path, rows, message):
    (tmp_path / "stimulation.csv").write_text(f"participant,session,condition,sensation\n{rows}\n")
    with pytest.raises(InputError, match=message):
        read_allocations(tmp_path)
