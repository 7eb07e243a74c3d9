import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from helpers import shared_data
from ssakit.errors import InputError, InputTypeError, SSAWarning, TooLargeError
from ssakit.io import read_series

FIXTURES = Path(__file__).with_name("fixtures")
MONTHS = pd.date_range("2019-11-01", periods=5, freq="MS")
VALUES = [1.1, 1.2, 1.3, 1.4, 1.5]
CLEAN = "date,y\n" + "".join(f"{m:%Y-%m},{v}\n" for m, v in zip(MONTHS, VALUES, strict=True))


def read(text, *args, **options):
    return read_series(
        io.BytesIO(text.encode() if isinstance(text, str) else text), *args, **options
    )


def assert_series(series, index=MONTHS, values=VALUES):
    assert list(series.index) == list(index)
    np.testing.assert_array_equal(series.to_numpy(), values)


def with_values(cells, separator=";"):
    rows = (f'{m:%Y-%m}{separator}"{cell}"' for m, cell in zip(MONTHS, cells, strict=False))
    return "\n".join([f"date{separator}y", *rows])


def with_dates(cells, heading="when"):
    return "\n".join([f"{heading};y", *(f"{cell};{i}.5" for i, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("name", "count", "first", "last"),
    [
        ("ons_mgsx_unemployment.csv", 654, ("1971-02", 3.8), ("2025-07", 4.8)),
        ("insee_010768228_valeurs_mensuelles.csv", 411, ("1990-01", 71.22), ("2024-03", 97.56)),
        ("destatis_61111-0002_de.csv", 406, ("1991-01", 60.5), ("2024-10", 120.2)),
        ("fred_old_GDPC1.csv", 305, ("1947-01", 2034.45), ("2023-01", 20246.439)),
        ("fred_old_DEXUSUK.csv", 381, ("1971-01-04", 2.3938), ("1972-07-13", 2.4537)),
        ("fred_new_DEXUSEU.csv", 386, ("2000-01-03", 1.0155), ("2001-07-12", 0.853)),
    ],
)
def test_real_downloads(name, count, first, last):
    series = read_series(shared_data(f"as-published/{name}"), 0)
    assert series.count() == count
    assert_series(series.iloc[[0, -1]], map(pd.Timestamp, [first[0], last[0]]), [first[1], last[1]])


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("ons", "Made-up rate: %"),
        ("insee", "Indice inventé (base 100, 2021)"),
        ("destatis", "Index"),
    ],
)
def test_the_shapes_of_statistical_offices(name, title):
    series = read_series(FIXTURES / f"{name}.csv", 0)
    assert_series(series)
    assert series.name == title


def test_a_row_of_units_is_no_heading():
    assert (
        read(CLEAN.replace("date,y", ",Prices\nunit,2020=100\nunit multiplier,one")).name
        == "Prices"
    )


def test_a_dash_from_destatis_is_zero():
    change = read_series(FIXTURES / "destatis.csv", "veranderung")
    assert_series(change, MONTHS[1:], [0, -0.5, 0.2, 0.1])


def test_holidays_are_missing_values():
    series = read_series(FIXTURES / "fred_daily.csv")
    assert series.isna().tolist() == [False, False, True, False, True, False]
    days = pd.bdate_range("2021-06-21", periods=25)
    assert read(with_dates(days.delete(10).date)).isna().tolist() == list(days == "2021-07-05")


def test_other_frequencies_of_a_mixed_file():
    assert read_series(FIXTURES / "ons.csv", frequency="quarterly").tolist() == [4.1, 4.2, 4.3]
    with pytest.raises(InputError, match="monthly and quarterly and yearly"):
        read_series(FIXTURES / "ons.csv", frequency="daily")
    first_days = with_dates(["2020-01-01", "2020-04-01", "2020-07-01"])
    assert len(read(first_days, frequency="quarterly")) == 3
    with pytest.raises(InputError, match="matches no row"):
        read(first_days, frequency="monthly")


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252", "latin-1"]
)
def test_encodings(encoding):
    series = read(CLEAN.replace("y", "Préço ü").encode(encoding))
    assert_series(series)
    assert series.name == "Préço ü"


def test_a_guessed_code_page_is_announced():
    content = CLEAN.replace("y", "Индекс").encode("cp1251")
    with pytest.warns(SSAWarning, match="encoding="):
        assert_series(read(content))
    assert read(content, encoding="cp1251").name == "Индекс"


ROWS = list(zip(MONTHS, VALUES, strict=True))
LAYOUTS = {
    "title and footer": f"Table 1, 2020\n\nSource:,Office\n{CLEAN}\nTotal,6.5\nPrinted 2020\n",
    "comments": f"# made 2020-01-01,1\n{CLEAN}# 5,5\n",
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "one space": CLEAN.replace(",", " "),
    "no heading": CLEAN.partition("\n")[2],
    "repeated heading": CLEAN.replace("2020-02", "date,y\n2020-02"),
    "shuffled": "".join(CLEAN.splitlines(True)[i] for i in (0, 3, 1, 5, 2, 4)),
    "row numbers": ",date,y\n" + "".join(f"{i},{m:%F},{v}\n" for i, (m, v) in enumerate(ROWS)),
    "dates last": "y,date\n" + "".join(f"{v},{m:%F}\n" for m, v in ROWS),
    "year and month": "year,month,y\n" + "".join(f"{m.year},{m.month},{v}\n" for m, v in ROWS),
    "year, month and day": "Year,Month,Day,y\n" + "".join(f"{m:%Y,%m,%d},{v}\n" for m, v in ROWS),
    "BLS": "id,Year,Period,Value\n" + "".join(f"CES1,{m:%Y,M%m},{v}\n" for m, v in ROWS),
    "SDMX": "LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE,DECIMALS\n"
    + "".join(f"01/05/20 11:00:00,DE,{m:%Y-%m},{v},1\n" for m, v in ROWS),
    "values among codes": "REF_DATE,UOM_ID,VALUE,DECIMALS\n"
    + "".join(f"{m:%Y-%m},81,{v},1\n" for m, v in ROWS),
    "dates across": "geo\t"
    + "\t".join(MONTHS.strftime("%YM%m"))
    + "\nDE\t1.1\t1.2\t1.3\t1.4\t1.5 p",
    "months across": "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual\n"
    "2019,,,,,,,,,,,1.1,1.2,9\n2020,1.3,1.4,1.5,,,,,,,,,,9\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert_series(read(LAYOUTS[layout]))


def test_a_long_table_gives_a_column_for_each_series():
    text = "geo,date,y\n" + "".join(f"DE,{m:%F},{v}\nFR,{m:%F},{-v}\n" for m, v in ROWS)
    assert list(read(text)) == ["DE", "FR"]
    assert_series(-read(text, "FR"))


@pytest.mark.parametrize(
    "form",
    [
        "%YM%m",
        "%Y-M%m",
        "%b %Y",
        "%Y %b",
        "%B %Y",
        "%b-%y",
        "%y-%b",
        "%m/%Y",
        "%m.%Y",
        "%Y%m",
        "%Y.%m",
        "%Y%m%d",
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%m/%d/%y",
        "%y-%m-%d",
        "%d-%b-%y",
        "%b %d, %Y",
        "%A, %d %B %Y",
        "%Y-%m-%dT00:00:00+01:00",
        "%Y-%m-%d 00:00",
        "%Y年%m月",
    ],
)
def test_forms_of_monthly_dates(form):
    months = pd.date_range("1999-06-01", periods=20, freq="MS")
    assert list(read(with_dates(m.strftime(form) for m in months)).index) == list(months)


@pytest.mark.parametrize(
    ("cells", "first", "freq"),
    [
        (["2014-Q4", "2015-Q1", "2015-Q2"], "2014-10", "QS"),
        (["Q4 2014", "Q1 2015", "Q2 2015"], "2014-10", "QS"),
        (["4. Quartal 2014", "1. Quartal 2015", "2. Quartal 2015"], "2014-10", "QS"),
        (["2014-T4", "2015-T1", "2015-T2"], "2014-10", "QS"),
        (["2014.4", "2015.1", "2015.2"], "2014-10", "QS"),
        (["2014.75", "2015", "2015.25"], "2014-10", "QS"),
        (["2014-S2", "2015-S1", "2015-S2"], "2014-07", "6MS"),
        (["2014-W52", "2015-W01", "2015-W02"], "2014-12-22", "7D"),
        (["2016", "2015", "2014"], "2014", "YS"),
        (["2001-02", "2002-03", "2003-04"], "2001", "YS"),
        (["1998/99", "1999/2000", "2000/01"], "1998", "YS"),
        (["2014 [YR2014]", "2015 [YR2015]", "2016 [YR2016]"], "2014", "YS"),
        (["2014:3", "2014:4", "2015:1", "2015:2"], "2014-07", "QS"),
        (["2014 Q3", "Q4", "2015 Q1", "Q2"], "2014-07", "QS"),
        (["2014 Nov", "Dec", "2015 Jan", "Feb", "Mar"], "2014-11", "MS"),
        (["2014MM11", "2014_12", "Jan 2015 [note 2]", "Feb 2015 p"], "2014-11", "MS"),
        (["janv. 2014", "févr. 2014", "mars 2014"], "2014-01", "MS"),
        (["41640", "41671", "41699"], "2014-01", "MS"),
        (["1/2/2014 11:00 PM", "1/3/2014 12:00 AM", "1/3/2014 1:00 AM"], "2014-01-02 23:00", "h"),
        (["2021-03-28T01:00+01:00", "2021-03-28T03:00+02:00"], "2021-03-28 00:00Z", "h"),
    ],
)
def test_other_forms_of_dates(cells, first, freq):
    index = read(with_dates(cells, "date")).index
    assert list(index) == list(pd.date_range(first, periods=len(cells), freq=freq))


def test_day_or_month_first_is_asked_for_when_the_spacing_does_not_tell():
    text = with_dates(f"01/{i:02}/2014" for i in range(1, 7))
    with pytest.raises(InputError, match=r"line 3: '01/02/2014'.*dayfirst=True"):
        read(text)
    assert read(text, dayfirst=True).index[1] == pd.Timestamp("2014-02-01")
    assert read(text, dayfirst=False).index[1] == pd.Timestamp("2014-01-02")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1\u202f234,5", "\u22122"], [1234.5, -2]),
        (["1'234.5", "12,34,567"], [1234.5, 1234567]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["$1,234.50", "($2.00)"], [1234.5, -2]),
        (["4.5%", "1.5e3 %"], [4.5, 1500]),
        (["1.5 p", "2.5(r)", "3.5*"], [1.5, 2.5, 3.5]),
        (["1", ".", ":", "...", "2"], [1, np.nan, np.nan, np.nan, 2]),
        (["1", "#N/A", ": c", "-", "2"], [1, np.nan, np.nan, np.nan, 2]),
    ],
)
def test_numbers(cells, values):
    np.testing.assert_array_equal(read(with_values(cells)), values)


@pytest.mark.parametrize(("separator", "value"), [(",", 1234), (";", 1.234)])
def test_a_doubtful_comma_follows_the_separator_and_says_so(separator, value):
    with pytest.warns(SSAWarning, match=f"'1,234'.*read as {value}: pass decimal="):
        assert read(with_values(["1,234", "2,345"], separator)).iloc[0] == value


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("mark", ".,")
def test_values_that_pass_a_thousand(separator, mark):
    assert read(with_values([987, f"1{mark}024"], separator)).tolist() == [987, 1024]


@pytest.mark.parametrize(("separator", "mark"), [(";", "."), ("\t", ",")])
def test_an_ambiguous_mark_is_asked_for(separator, mark):
    text = with_values([f"1{mark}234", f"2{mark}345"], separator)
    with pytest.raises(InputError, match=r"line 2.*decimal='\.' or decimal=','"):
        read(text)
    assert read(text, decimal=mark).tolist() == [1.234, 2.345]
    assert read(text, decimal=".,".replace(mark, "")).tolist() == [1234, 2345]


def test_further_missing_marks():
    text = with_values([1, -999, 3])
    with pytest.warns(SSAWarning, match="missing='-999'"):
        read(text)
    assert read(text, missing="-999").count() == 2


def test_an_absent_month_is_named_or_allowed():
    text = CLEAN.replace("2020-01,1.3\n", "")
    with pytest.raises(InputError, match=r"no row for 2020-01.*allow_gaps=True"):
        read(text)
    assert_series(read(text, allow_gaps=True), values=[1.1, 1.2, np.nan, 1.4, 1.5])


def test_files_without_dates():
    for text in ("y\n1.5\n2.5\n4.5\n", "y\n1,5\n2,5\n4,5\n", "t,y\n3,4.5\n2,2.5\n1,1.5\n"):
        assert_series(read(text), range(3), [1.5, 2.5, 4.5])
    assert read('y\n1\n""\n3\n').isna().tolist() == [False, True, False]
    assert_series(read(with_dates(["b 1", "a 2"]), date_column=False), range(2), [0.5, 1.5])


def test_choosing_columns():
    text = "date,Food,Food (old),note,Cars\n2020-01,1,2,a,3\n2020-02,4,5,b,oops\n2020-03,4,5,c,6\n"
    assert read(text, "food").name == "Food"
    assert list(read(text, ["old", 0])) == ["Food (old)", "Food"]
    with pytest.raises(InputError, match=r"'Food', 'Food \(old\)', 'Cars'"):
        read(text, "Wine")
    with pytest.raises(InputError, match="fits several"):
        read(text, "oo")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("date,y\n", "no column of numbers"),
        (CLEAN.replace("1.3", "1.3x"), r"line 4, cell 2: '1.3x' is no number.*missing="),
        (CLEAN.replace("1.3", "inf"), "'inf' is no number"),
        (CLEAN.replace("1.3", '"1,3"'), "different decimal marks"),
        (CLEAN.replace(".", ","), "line 2 has 3 cells where 2"),
        (CLEAN.replace("2020-01", "2O20-01"), "line 4: '2O20-01' is no date"),
        (CLEAN.replace("2019-11", "219-11"), "line 2: '219-11' is no date"),
        (CLEAN.replace("2020-03", "2020-"), "line 6: '2020-' is no date"),
        (CLEAN.replace("2020-03,", "2020-03\n"), "line 7: '1.5' is no date"),
        (CLEAN.replace("2020-03,", "Mar 2020 "), "line 6: 'Mar 2020 1.5' is no date"),
        (CLEAN.replace("2020-03", "2020"), "line 6: '2020' stands among"),
        (CLEAN.replace("2020-03", "2020-13"), "line 6: '2020-13' is no valid date"),
        (CLEAN.replace("2020-01", "2020-02"), "line 4 and line 5 are both dated '2020-02'"),
        (CLEAN.replace("1.2", '"1.2'), "line 3 opens a quote"),
        (with_dates(["2014 Jan", "Dec", "2013 Nov", "Oct"]), "'Dec' is no date"),
        (with_values(["$1", "€2"]), "another unit"),
        (with_values(["-1", "(2)"]), "brackets"),
        (with_dates(["week 3", "week 2", "week 1"]), "'week 3' is no date.*date_column=False"),
        (with_dates(["2020-01-01", "2020-01-02", "2023-05-07"]), "not evenly spaced"),
        ("12,5\n13,7\n11,2\n", "two columns or one number"),
        (
            "a,x,b,y\n" + "".join(f"2020-0{i},1,2021-0{i},2\n" for i in range(1, 6)),
            "different dates",
        ),
        ("<!DOCTYPE html>\n<p>1</p>", "HTML"),
        (b"\xd0\xcf\x11\xe0 more", "old or encrypted Excel"),
        (b"PK\x03\x04 cut short", "damaged xlsx"),
    ],
)
def test_doubtful_files_get_a_message(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_bad_arguments(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot be opened"):
            read_series(path)
    with pytest.raises(InputTypeError, match="no file"):
        read_series(3)
    bad = {
        "encoding": "none",
        "separator": "ab",
        "decimal": ";",
        "frequency": "M",
        "date_column": "x",
    }
    for name, value in bad.items():
        with pytest.raises(InputError, match=f"{name}={value!r}"):
            read(CLEAN, **{name: value})


def test_size_limits(tmp_path):
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate(10**8)
    with pytest.raises(TooLargeError, match="50 MB"):
        read_series(tmp_path / "large.csv")
    with pytest.raises(TooLargeError, match="cells"):
        read("1," * 20_000 + "\n1,2" * 600)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w") as archive:
        archive.writestr("xl/sheet.xml", "")
        archive.filelist[0].file_size = 10**9
    with pytest.raises(TooLargeError, match="unpacks"):
        read_series(tmp_path / "packed.xlsx")


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes, 2020"])
    sheet = book.create_sheet("Data")
    for row in (["A title"], [], [None, "Month", "y"]):
        sheet.append(row)
    for month, value in zip(MONTHS, [1.234, "2,5", "...", 3, 4], strict=True):
        sheet.append([None, datetime.date(month.year, month.month, 1), value])
    book.save(tmp_path / "one.xlsx")
    assert_series(read_series(tmp_path / "one.xlsx"), values=[1.234, 2.5, np.nan, 3, 4])
    book.copy_worksheet(sheet)
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(InputError, match="sheet='Data'"):
        read_series(tmp_path / "two.xlsx")
    assert read_series(tmp_path / "two.xlsx", sheet="Data Copy").name == "y"
