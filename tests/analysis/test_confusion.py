"""The published figures are those of Mondini 2019, Tables 3.2 and 3.S1."""

import numpy as np
import pytest
from sklearn import metrics

from reachlab.analysis.confusion import adjusted_wald_interval, chance_level, confusion_matrix
from reachlab.analysis.review.statistics import bits_per_minute

WINDOWS_A_RUN = 170
# Accuracy in % and bit/min, for updating and control runs, from the lowest to the highest.
RATES = """
50.45 0.01  50.94 0.03  51.65 0.09  52.11 0.15  52.32 0.19  52.88 0.29  54.75 0.78  54.98 0.86
55.48 1.04  55.59 1.08  56.32 1.39  56.72 1.57  56.88 1.64  57.21 1.80  57.37 1.89  58.49 2.51
58.78 2.68  58.89 2.76  60.20 3.63  60.62 3.94  60.83 4.09  60.99 4.22  61.15 4.34  61.21 4.39
61.25 4.42  62.98 5.90  63.46 6.35  64.49 7.38  65.49 8.45  65.74 8.72  66.13 9.17  66.46 9.56
66.62 9.75  66.96 10.16  68.01 11.49  68.99 12.81  70.29 14.68  70.41 14.85  71.67 16.81
73.31 19.56  73.34 19.62  73.44 19.79  74.02 20.83  74.12 21.0  74.22 21.19  74.61 21.91
74.82 22.31  76.57 25.75  76.76 26.15  76.96 26.56  77.09 26.83  79.90 33.13  80.00 33.37
80.88 35.53  81.91 38.16  82.53 39.80  83.46 42.35  84.61 45.65  84.95 46.67  86.57 51.70
87.18 53.70  87.45 54.61  87.65 55.27  88.24 57.29  88.82 59.37  88.92 59.72  89.10 60.37
90.74 66.59  91.08 67.95  92.22 72.67  96.53 93.91
"""


def test_every_transfer_rate_above_half_is_the_tables():
    accuracy, published = np.array(RATES.split(), float).reshape(-1, 2).T
    computed = [bits_per_minute(share / 100, 2, 120) for share in accuracy]
    assert computed == pytest.approx(published, abs=0.025)


def test_being_wrong_transfers_nothing():
    """The table gives 1.77 bit/min here, which the formula does for 57.13% too."""
    assert bits_per_minute(0.4287, 2, 120) == 0
    assert bits_per_minute(1 - 0.4287, 2, 120) == pytest.approx(1.77, abs=0.01)


@pytest.mark.parametrize(
    ("runs", "accuracy", "chance", "significant"),
    [
        (8, 58.89, 50.14, True),
        (16, 57.21, 49.95, True),
        (5, 51.65, 49.07, False),
        (12, 52.11, 49.93, True),
        (11, 46.63, 44.30, True),
        (10, 49.41, 49.66, False),
        (16, 46.54, 48.85, False),
        (8, 42.87, 42.37, False),
    ],
)
def test_the_interval_gives_the_tables_verdicts(runs, accuracy, chance, significant):
    windows = runs * WINDOWS_A_RUN
    low, _ = adjusted_wald_interval(round(accuracy / 100 * windows), windows)
    assert (low > chance / 100) == significant


def test_the_interval_by_hand_and_at_its_ends():
    assert adjusted_wald_interval(48, 96) == pytest.approx((0.402, 0.598), abs=1e-5)
    assert adjusted_wald_interval(48, 96, level=0.01) == pytest.approx((0.3712, 0.6288), abs=1e-4)
    assert adjusted_wald_interval(0, 5)[0] == 0
    assert adjusted_wald_interval(5, 5)[1] == 1


@pytest.mark.parametrize("n_classes", [2, 4])
def test_the_chance_level_is_the_one_behind_cohens_kappa(n_classes):
    rng = np.random.default_rng(n_classes)
    cued = np.minimum(rng.geometric(0.6, 200) - 1, n_classes - 1)
    decided = np.where(rng.random(200) < 0.5, cued, rng.integers(n_classes, size=200))
    confusion = confusion_matrix(cued, decided, n_classes)
    assert confusion.tolist() == metrics.confusion_matrix(cued, decided).tolist()
    chance = chance_level(confusion)
    kappa = ((cued == decided).mean() - chance) / (1 - chance)
    assert kappa == pytest.approx(metrics.cohen_kappa_score(cued, decided))


def test_always_naming_the_commoner_class_is_chance():
    assert chance_level(np.array([[119, 0], [51, 0]])) == pytest.approx(0.7)
