from pathlib import Path

import openpyxl
import pytest

import nwfsp_bench as nw
from tests.shops import naive_flow_time, naive_makespan, random_shop

SHOP = nw.Instance([[7, 2], [3, 8], [6, 4]], job_names=["A", "B", "C"], machine_names=["M1", "M2"], name="shop")
# By hand: B, C and A start at 0, 5 and 11, and A ends at 20.
LONG = "Machine,Job,Start,End\nM1,B,0,3\nM2,B,3,11\nM1,C,5,11\nM2,C,11,15\nM1,A,11,18\nM2,A,18,20\n"
SCHEDULES = {
    "long": LONG,
    "from a spreadsheet": "\ufeffPlan for Monday;;;\r\n;;;\r\n" + LONG.replace(",", ";").replace("\n", "\r\n"),
    "durations": "job,stage,begin,duration\nB,1,0,3\n,2,3,8\nC,1,5,6\n,2,11,4\nA,1,11,7\n,2,18,2\nMakespan,,20\n",
    "units and a total": LONG.replace("End\n", "End\n,,min,min\n") + "Total,,48,78\n",
    "fenced": f"```csv\n{LONG}```\n",
    "from 0": "job machine start\n0 0 11\n0 1 18\n1 0 0\n1 1 3\n2 0 5.0\n2 1 10.9999999\n",
    "wide": "Job,M1 start,M1 end,M2 start,M2 end\nA,11,18,18,20\nB,0,3,3,11\nC,5,11,11,15\n",
    "two headers": "Job,M1,,M2,\n,Start,End,Start,End\nA,11,18,18,20\nB,0,3,3,11\nC,5,11,11,15\n",
    "bare starts": "job,M1,M2\nA,11,18\nB,0,3\nC,5,11\n",
    "bare ends": "job,M1,M2\nA,18,20\nB,3,11\nC,11,15\n",
    "intervals": "| Job | M1 | M2 |\n|---|---|---|\n| A | 11-18 | 18-20 |\n| B | 0-3 | 3-11 |\n| C | 5-11 | 11-15 |\n",
    "a row per machine": "machine,A,B,C\nM1,11,0,5\nM2,18,3,11\n",
    "whole jobs": "Order,Start time,Finish\nA,11,20\nB,0,11\nC,5,15\n",
}
TOUR = "TYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n{}\n-1\nEOF\n"


def checked(text, shop=SHOP, **options):
    Path("answer").write_bytes(text.encode())
    return nw.check(shop, "answer", **options)


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(path)


@pytest.mark.parametrize("kind", SCHEDULES)
def test_a_schedule_reads_the_same_in_each_layout(kind):
    schedule = checked(SCHEDULES[kind])
    assert schedule.sequence == (1, 2, 0)
    assert schedule.starts.tolist() == [[11, 18], [0, 3], [5, 11]]
    assert schedule.makespan == 20


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("M1,C,5,11\nM2,C,11,15", "M1,C,3,9\nM2,C,9,13", "jobs B and C overlap on M2"),
        ("M1,C,5,11", "M1,C,3,9", "job C waits from 9 to 11 between M1 and M2"),
        ("M2,A,18,20", "M2,A,17,19", "job A starts on M2 at 17, before it ends on M1 at 18"),
        ("M2,A,18,20", "M2,A,18,21", "job A runs on M2 from 18 to 21, but its processing time there is 2"),
        ("M2,A,18,20\n", "", "job A on M2 is missing"),
        ("M2,A,18,20", "M1,A,18,20", "line 7: job A on M1 is repeated"),
        ("M2,A,18,20", "M2,D,18,20", "line 7: there is no job 'D'"),
        ("M2,A,18,20", "M2,A,18.5,20", "line 7: job A on M2: the start 18.5 is fractional"),
    ],
)
def test_a_fault_is_named_with_its_file(right, wrong, message):
    with pytest.raises(nw.DataError, match=f"^answer: {message}"):
        checked(LONG.replace(right, wrong))


def test_of_several_faults_the_earliest_is_named():
    with pytest.raises(nw.DataError, match="job B waits from 3 to 4"):
        checked("job,M1 start,M2 start\nA,11,19\nC,5,11\nB,0,4\n")


def test_setups_and_release_dates_are_checked():
    names = {"job_names": SHOP.job_names, "machine_names": SHOP.machine_names}
    setups = [[[0, 0, 0], [0, 0, 3], [0, 0, 0]], [[0] * 3] * 3]
    with pytest.raises(nw.DataError, match="setup from job B to job C on M1 takes 3"):
        checked(LONG, nw.Instance(SHOP.processing_times, setups, **names))
    with pytest.raises(nw.DataError, match="job C starts on M1 at 5, before its release date 6"):
        checked(LONG, nw.Instance(SHOP.processing_times, release_dates=[0, 0, 6], **names))


def test_idle_time_counts_and_the_command_says_what_the_sequence_could_give(cli):
    nw.write(SHOP, "shop.json")
    assert checked("job,start\nB,0\nC,5\nA,14\n", objective="flow-time").value == 11 + 15 + 23
    output = cli("check", "shop.json", "answer").stdout
    assert "\nmakespan: 23\n" in output
    assert "started as early as possible: makespan 20" in output
    assert "optimal" not in output


@pytest.mark.parametrize("ending", ["csv", "xlsx", "tsv.gz"])
@pytest.mark.parametrize("seed", range(25))
def test_our_own_schedules_pass_with_their_value(cli, seed, ending):
    shop = random_shop(seed)
    sequence = list(reversed(range(shop.jobs)))
    nw.write(shop, "shop.json")
    Path("order.txt").write_text(" ".join(map(str, sequence)))
    cli("check", "shop.json", "order.txt", "--schedule", f"plan.{ending}")
    assert nw.check(shop, f"plan.{ending}").makespan == naive_makespan(shop, sequence)
    assert nw.check(shop, f"plan.{ending}", objective="flow-time").value == naive_flow_time(shop, sequence)


def test_of_two_sheets_with_schedules_one_must_be_picked():
    save_workbook("plans.xlsx", old=LONG.replace("18,20", "19,21"), new=LONG)
    with pytest.raises(nw.DataError, match="pick one as 'FILE#old'"):
        nw.check(SHOP, "plans.xlsx")
    assert nw.check(SHOP, "plans.xlsx#new").makespan == 20


@pytest.mark.parametrize("nodes", ["1 3 4 2", "4 2 1 3"])
def test_a_tour_of_our_export_is_read_from_the_dummy_on(nodes):
    schedule = checked(TOUR.format(nodes.replace(" ", "\n")))
    assert schedule.sequence == (1, 2, 0)
    assert schedule.makespan == 20


def test_a_tour_of_another_matrix_is_noticed(caplog):
    with pytest.raises(nw.DataError, match="DIMENSION is 3"):
        checked(TOUR.replace("4", "3").format("1 2 3"))
    checked("COMMENT : Length = 19\n" + TOUR.format("1 3 4 2"))
    assert "states the length 19" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "2-3-1",
        "[1, 2, 0]",
        "{2, 3, 1}",
        "J2 -> J3 -> J1",
        "B > C > A",
        "['B', 'C', 'A']",
        "job\nB\nC\nA\n",
        "2.0 3.0 1.0",
    ],
)
def test_a_list_of_jobs_is_read_as_people_write_it(text):
    assert checked(text).sequence == (1, 2, 0)


def test_a_table_of_results_takes_the_same_lists():
    Path("paper.csv").write_text("instance,sequence\nshop,[2-3-1]\n")
    assert nw.import_results("paper.csv", "GA", "out", source=SHOP).runs["makespan"].tolist() == [20]
