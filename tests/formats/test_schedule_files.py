import gzip
from pathlib import Path

import openpyxl
import pytest

SHOP = "job,M1,=M2\n=1+1,7,2\n007,3,8\n"
HEADER = ("position", "job", "machine", "setup", "start", "end")


@pytest.fixture
def write(cli):
    Path("shop.csv").write_text(SHOP)
    Path("order.txt").write_text("2 1")

    def run(name, *options, code=0):
        return cli("check", "shop.csv", "order.txt", "--schedule", name, *options, code=code)

    return run


def test_a_schedule_named_xlsx_is_a_workbook_whose_names_stay_text(write):
    write("plan.XLSX")
    with Path("plan.XLSX").open("rb") as file:
        sheet = openpyxl.load_workbook(file).active
    assert list(sheet.values) == [
        HEADER,
        (1, "007", "M1", 0, 0, 3),
        (1, "007", "=M2", 0, 3, 11),
        (2, "=1+1", "M1", 0, 4, 11),
        (2, "=1+1", "=M2", 0, 11, 13),
    ]
    assert {cell.data_type for row in sheet.rows for cell in row} == {"s", "n"}


def test_a_workbook_is_replaced_only_by_force(write):
    Path("plan.xlsx").write_text("mine")
    assert "--force" in write("plan.xlsx", code=1).stderr
    assert Path("plan.xlsx").read_text() == "mine"
    write("plan.xlsx", "--force")
    assert openpyxl.load_workbook("plan.xlsx").active.max_row == 5


def test_the_ending_chooses_tabs_and_packing(write):
    write("plan.tsv.gz")
    assert gzip.decompress(Path("plan.tsv.gz").read_bytes()).decode().startswith("\t".join(HEADER))


@pytest.mark.parametrize("name", ["plan.xls", "plan.ods", "plan.json", "plan.png"])
def test_no_csv_is_written_under_the_ending_of_another_format(write, name):
    assert ".csv or .xlsx" in write(name, code=2).stderr
    assert not Path(name).exists()
