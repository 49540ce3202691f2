import pytest


def demand(*bandwidths, separator=";"):
    rows = [("from", "to", "bandwidth"), *(("NA", "007", f'"{x}"') for x in bandwidths)]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("0,125", 0.125), ("1234,567", 1234.567), ("1.234.567", 1234567), (",5", 0.5)],
        *[("1 234", 1234), ("1\u202f234,5", 1234.5), ("12,34,567", 1234567), ("1,5E+3", 1500)],
        *[("$1,234.50", 1234.5), ("3 EUR", 3), ("１２", 12), ("+7", 7), ("-0", 0)],
    ],
)
def test_a_number_with_one_reading(read, text, value):
    assert read(demand=demand(text)).demand.sum() == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *[(x, "is not a number") for x in ("NaN", "inf", "n/a", "1_000", "10k", "5%", "12²")],
        *[(x, "is not a number") for x in ("1.2.3", "1,2,3", "12 34", "10 lines", "1.234,567.8")],
        *[("", "is empty"), ("-3", "negative"), ("−3", "negative"), ("1e999", "too large")],
        *[("1,234", "ambiguous"), ("1.234", "ambiguous")],
    ],
)
def test_a_bad_number_is_placed(refusal, text, cause):
    message = refusal(demand=demand("5", text))
    assert "demand.csv: row 3, column C (bandwidth)" in message and cause in message


@pytest.mark.parametrize(("decimal", "value"), [(".", 1234), (",", 1.234)])
def test_the_option_settles_an_ambiguous_number(read, decimal, value):
    assert read({"decimal": decimal}, demand=demand("1,234")).demand.sum() == value


@pytest.mark.parametrize(("other", "total"), [("0.5", 1234.5), ("0,5", 1.734)])
def test_other_numbers_settle_it_with_a_note(read, other, total):
    instance = read(demand=demand("1,234", other))
    assert instance.demand.sum() == pytest.approx(total)
    assert "numbers like 1,234" in str(instance.notes)


def test_numbers_that_disagree_settle_nothing(refusal):
    assert "row 4" in refusal(demand=demand("0,5", "0.5", "1.234"))


def test_three_decimals_in_a_plain_file_are_decimals(read):
    instance = read(demand=demand("1.234", separator=","))
    assert instance.demand.sum() == 1.234 and "numbers like" not in str(instance.notes)


def test_currencies_are_not_mixed(refusal):
    assert "is in $, but other amounts are in €" in refusal(demand=demand("€1", "$2"))


def test_an_unquoted_comma_is_not_cut_off(refusal):
    assert "row 2, column D: '200'" in refusal(demand="from,to,bandwidth\nNA,007,1,200\n")
