"""The module that `example/` builds."""

import inspect
import pickle
import subprocess
import sys

import my_pricer
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from support import price

TERMS = {"coupon": 5, "redemption": 100.0}


def test_it_broadcasts_and_matches_the_closed_form():
    get = np.linspace(80, 120, 40).reshape(8, 5)[::2]
    ours = my_pricer.margrabe(get=get, give=100, vol=[0.1, 0.2, 0.3, 0.4, 0.5], expiry=2)
    assert list(ours)[:4] == ["value", "d_get", "d_give", "d_vol"]
    assert_allclose(ours["value"], price("call", get, 100, np.arange(1, 6) / 10, 2), rtol=1e-12)
    # The price is homogeneous in the two assets.
    assert_allclose(get * ours["d_get"] + 100 * ours["d_give"], ours["value"], rtol=1e-12)


def test_a_struct_and_a_slice_hold_for_all_rows():
    rates = np.array([0.0, 0.04])
    ours = my_pricer.bond(rate=rates, terms=TERMS, times=np.array([1, 2]))
    assert_allclose(ours["d_rate"], -5 * np.exp(-rates) - 210 * np.exp(-2 * rates), rtol=1e-14)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table, dict])
@pytest.mark.parametrize(
    "terms",
    [{"terms": [TERMS] * 4}, {"terms.coupon": [5] * 4, "terms.redemption": [100.0] * 4}],
    ids=["struct", "flat"],
)
def test_they_may_be_columns_with_nulls(kind, terms):
    # The last row's empty list would panic, were its code run.
    table = kind({"rate": [0.0, 0.0, 0.0, None], "times": [[1.0, 2.0], [3.0], None, []]} | terms)
    slopes = my_pricer.bond(table)["d_rate"]
    assert pa.array(slopes, from_pandas=kind in (dict, pd.DataFrame)).to_pylist() == [-215, -315, None, None]


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table, dict])
@pytest.mark.parametrize("prefix", ["", "self."])
def test_a_method_takes_its_fields_from_columns(kind, prefix):
    swaps = {"fixed": [0.5, 0.25, 0.5], "spread": [0.125, None, 0.0], "discounts": [[1.0, 0.5], [0.75], []]}
    ours = my_pricer.swap_legs(kind({prefix + name: column for name, column in swaps.items()}))
    expected = {
        "value_fixed": [0.75, 0.1875, np.nan],
        "value_floating": [0.6875, 0.25, np.nan],
        "d_spread_floating": [1.5, 0, np.nan],
        "d_discounts[1]_floating": [-0.875, np.nan, np.nan],
    }
    for name, column in expected.items():
        assert_allclose(np.asarray(ours[name]), column, rtol=0)


def test_a_method_takes_its_receiver_as_a_keyword():
    ours = my_pricer.swap_legs(self={"fixed": 0.5, "discounts": [1.0, 0.5]})
    assert (ours["value_fixed"], ours["d_discounts[0]_fixed"]) == (0.75, 0.5)


def test_mistakes_are_named():
    with pytest.raises(TypeError, match=r"margrabe\(\) has no parameter 'spot'; it has get, give, vol, expiry"):
        my_pricer.margrabe(spot=1)
    with pytest.raises(ValueError, match="no column 'give'"):
        my_pricer.margrabe({"get": [1]})
    with pytest.raises(ValueError, match="row 1: terms does not fit its type: missing field `coupon`"):
        my_pricer.bond(rate=0, terms=[TERMS, {}], times=[1])


def test_it_is_an_ordinary_function():
    assert pickle.loads(pickle.dumps(my_pricer.bond)) is my_pricer.bond
    assert list(inspect.signature(my_pricer.bond).parameters) == ["table", "rate", "terms", "times"]


@pytest.mark.parametrize(
    "call",
    [
        "my_pricer.margrabe(get=1, give=1, vol=1, expiry=1)",
        "adhoc_ad.greeks(type=['c'], spot=1, strike=1, vol=1, expiry=1)",
    ],
)
def test_only_numpy_is_needed(call):
    module = call.split(".")[0]
    others = {"adhoc_ad", "pandas", "polars", "pyarrow", "pyspark", "scipy"} - {module}
    subprocess.run(
        [sys.executable, "-c", f"import sys, {module}; {call}; assert not {others} & set(sys.modules)"], check=True
    )
