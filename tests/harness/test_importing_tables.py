"""Tables as they are published. The optimal makespans of ta001 and ta002 are 1486 and 1528."""

from pathlib import Path

import openpyxl
import pytest

import nwfsp_bench as nw
from tests.shops import FIGURE_1, naive_flow_time, stored_runs

BOTH = [("ta001", 1530), ("ta002", 1577)]
VARIANTS = "variant,instance,makespan\nno-wait,ta001,1530\nwith setups,ta001,1888\nno-wait,ta002,1577\n"
FLOW_TIMES = "instance,Best\nta001,15674\nta002,17250\n"


@pytest.fixture
def imported(cli):
    def run(text, *options, code=0, source="taillard"):
        Path("paper.csv").write_text(text)
        result = cli("import", "paper.csv", "-s", "X", "-o", "out", "--source", source, *options, code=code)
        assert Path("out").exists() == (code == 0)
        return result

    return run


def values(folder="out"):
    return [(run["instance"], run["value"]) for run in stored_runs(folder)]


@pytest.mark.parametrize(
    "text",
    [
        "problem,instance,makespan\nno-wait,ta001,1530\nno-wait,ta002,1577\n",
        "Problem,Instance,makespan\nta001,7,1530\nta002,7,1577\n",
        "Data Set,Cmax\nta001,1530\nta002,1577\n",
        "Data Set  Cmax\nta001     1530\nta002     1577\n",
        "Beispiel;Cmax\nta001;1530\nta002;1577\n",
        ",makespan\nta001,1530\nta002,1577\n",
        "file,obj\ndata/taillard/ta001.txt,1530\nC:\\data\\ta002.txt,1577\n",
        "instance,Cmax\n1,1530\n2,1577\n",
        "n,m,No.,Cmax\n20,5,001,1530\n20,5,2.0,1577\n",
        "instance,status,Best\nta001,Feasible,1530\nta002,Feasible,1577\n",
        "instance,objective,value\nta001,makespan,1530\nta002,makespan,1577\n",
        "size,instance,Cmax\n20x5,ta001,1530\n,ta002,1577\nAverage,,1553.5\n",
    ],
)
def test_the_instances_and_values_are_found(imported, text):
    imported(text)
    assert values() == BOTH


@pytest.mark.parametrize("mark", ["inf", "Infinity", "\u221e", "1e+100", "2147483647", "timeout", "#N/A"])
def test_a_mark_for_no_answer_is_passed_over(imported, mark):
    assert "passed over 1" in imported(f"instance,makespan\nta001,1530\nta002,{mark}\n").stderr
    assert values() == BOTH[:1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,Cmax\n0,1530\n1,1577\n", "places in the source run from 1 to 120"),
        ("size,instance,Cmax\n20x5,2,1577\n20x10,1,2100\n", "instance 1 of the source is ta001, with 5"),
        ("Foo,Cmax\nx,1530\n", "none of the columns 'Foo', 'Cmax' names the instances"),
        ("1601,0.02,17000\n1655,0.03,18500\n", "--header"),
    ],
)
def test_no_instance_is_taken_on_a_guess(imported, text, message):
    assert message in imported(text, "--keep-possible", code=1).stderr


def test_a_place_counts_in_the_whole_source(imported):
    imported("instance,Cmax\n1,1530\n2,1577\n", source="taillard#2")
    assert values() == BOTH[1:]


def test_a_column_can_be_chosen_beside_a_column_of_solvers(imported):
    text = "Method,Instance,UB,BKS\nCP,ta001,1530,1500\n,ta002,1577,1550\nMIP,ta001,1600,1500\n"
    assert "--filter Method=CP" in imported(text, "--column", "UB", code=1).stderr
    imported(text, "--column", "UB", "--filter", "method=cp")
    assert values() == BOTH


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1530,0.02,17000\n1577,0.03,18500\n", ["--in-order", "--header", "makespan,seconds,"]),
        ("1530 0.02\n1577 0.03\n", ["--in-order", "--header", "value,seconds"]),
        ("1530\n1577\n", ["--in-order"]),
        ("Cmax,time\n1530,0.02\n1577,0.03\n", ["--in-order"]),
        ("ta002,1577\nta001,1530\n", ["--header", "instance,makespan"]),
    ],
)
def test_rows_without_titles_or_names_are_read_as_the_user_says(imported, text, options):
    imported(text, *options, source="taillard#1..2")
    assert sorted(values()) == BOTH


def test_rows_in_order_must_be_as_many_as_the_instances(imported):
    assert "SOURCE#1..2" in imported("1530\n1577\n", "--in-order", code=1).stderr
    imported("-\n1577\n", "--in-order", source="taillard#1..2")
    assert values() == BOTH[1:]


def test_a_sheet_is_picked_by_name(cli):
    book = openpyxl.Workbook()
    for title, rows in (("genetic", [("ta001", 1600)]), ("annealing", BOTH)):
        sheet = book.create_sheet(title)
        for row in [("instance", "makespan"), *rows]:
            sheet.append(row)
    book.save("runs.xlsx")
    options = ("-s", "X", "-o", "out")
    assert "FILE#genetic" in cli("import", "runs.xlsx", *options, code=1).stderr
    assert "'genetic', 'annealing'" in cli("import", "runs.xlsx#tabu", *options, code=1).stderr
    cli("import", "runs.xlsx#Annealing", *options)
    assert values() == BOTH


def test_the_possible_rows_can_be_kept_and_the_others_are_listed(imported):
    text = "instance,makespan\nta003,1400\nta001,1530\nta999,5\nta004,15x0\nta002,1577\n"
    assert "--keep-possible stores the other 2" in imported(text, code=1).stderr
    assert "nothing was imported" in imported("instance,makespan\nta003,1400\n", "--keep-possible", code=1).stderr
    result = imported(text, "--keep-possible")
    assert values() == BOTH
    assert "3 refused" in result.stdout
    for fault in ("line 2: ta003: 1400 is impossible", "line 4: there is no instance 'ta999'", "line 5: the makespan"):
        assert f"refused: paper.csv: {fault}" in result.stderr


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        (VARIANTS, "variant=no-wait"),
        ("instance,Art,Cmax\nta001,nw,1530\nTA1,classic,1278\nta002,nw,1577\n", "Art=nw"),
        ("instance,seed,setups,Cmax\nta001,5,0,1530\nta001,6,50,1888\nta002,7,0,1577\n", "setups=0"),
        ("instance,run,F,Cmax\nta001,1,1,1530\nta001,1,2,900\nta002,1,1,1577\nta002,1,2,950\n", "F=1"),
        ("instance,time limit,Cmax\nta001,10,1530\nta001,60,1500\nta002,10.0,1577\n", "time limit=10"),
        (",instance,Cmax\nplain,ta001,1530\n,ta002,1577\nsetups,ta001,1888\n", "column 1=plain"),
        ("instance,Cmax\nPlain\nta001,1530\nta002,1577\nWith setups\nta001,1888\n", "section=Plain"),
    ],
)
def test_variants_are_not_merged_and_the_offered_filter_works(imported, text, choice):
    errors = imported(text, "--keep-possible", code=1).stderr
    assert "not repeated runs" in errors
    assert choice in errors
    imported(text, "--filter", choice)
    assert values() == BOTH


@pytest.mark.parametrize(
    "text",
    [
        "instance,makespan\nta001,1530\nta001,1500\n",
        "instance,seed,makespan,time,iterations,status\nta001,7,1530,1.5,900,limit\nta001,8,1500,1.7,950,done\n",
        "instance,run,makespan,output,swaps\nta001,1,1530,a.txt,12\nta001,2,1500,b.txt,15\n",
        ",variant,instance,makespan,gap\n0,no-wait,ta001,1530,3%\n1,No-Wait,ta001,1500,1%\n",
    ],
)
def test_repeated_runs_pass_without_a_warning(imported, text):
    assert "warning" not in imported(text).stderr
    assert values() == [("ta001", 1530), ("ta001", 1500)]


def test_a_column_that_may_tell_variants_apart_gets_a_warning(imported):
    assert "--filter k=2 picks one kind" in imported("instance,k,Cmax\nta001,2,1530\nta001,3,1500\n").stderr


def test_filters_are_checked_and_a_star_takes_all_rows(imported):
    assert "'no-wait', 'with setups'" in imported(VARIANTS, "--filter", "variant=nowait", code=1).stderr
    assert "no column 'kind'" in imported(VARIANTS, "--filter", "kind=a", code=1).stderr
    assert "must read like" in imported(VARIANTS, "--filter", "variant!=a", code=2).stderr
    imported(VARIANTS, "--filter", "variant=*", "--filter", "instance=ta001")
    assert values() == [("ta001", 1530), ("ta001", 1888)]


@pytest.mark.parametrize("text", [FLOW_TIMES, 'instance,Best\nta001,"15,674"\nta002,"17,250"\n'])
def test_flow_times_are_not_taken_for_makespans(imported, text):
    errors = imported(text, "--keep-possible", code=1).stderr
    assert "15674 is 955% above" in errors
    assert "fits the total flow time: pass --objective flow-time" in errors
    assert "warning" not in imported(text, "--objective", "flow-time").stderr
    assert values() == [("ta001", 15674), ("ta002", 17250)]


def test_a_named_objective_turns_that_refusal_into_a_warning(imported):
    assert "warning: paper.csv: line 2: ta001: 15674" in imported(FLOW_TIMES, "--objective", "makespan").stderr


def test_makespans_are_recognised_among_flow_times(imported):
    errors = imported("instance,Best\nta001,1530\n", "--objective", "flow-time", code=1).stderr
    assert "fits the makespan: pass --objective makespan" in errors


def test_a_value_of_no_objective_gets_a_warning_and_a_poor_one_does_not(imported):
    errors = imported("instance,Best\nta001,153000\nta002,2400\n").stderr
    assert "ta001: 153000 is 10,196% above" in errors
    assert "ta002" not in errors


def test_a_flow_time_beside_its_sequence_is_recognised(imported):
    nw.write(FIGURE_1, "shop.json")
    text = f"instance,value,sequence\nfigure1,{naive_flow_time(FIGURE_1, [0, 2, 1])},1 3 2\n"
    assert "pass --objective flow-time" in imported(text, source="shop.json", code=1).stderr


def test_python_has_each_option():
    Path("paper.csv").write_text("a,1530\nb,1888\na,1400\n")
    options = {"source": "taillard#1..2", "in_order": True, "keep_possible": True}
    nw.import_results("paper.csv", "X", "one", header="variant,value", filter="variant=a", **options)
    nw.import_results("paper.csv", "X", "two", header=["variant", "value"], filter={"variant": ["a"]}, **options)
    assert values("one") == values("two") == BOTH[:1]


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        *((title, "0", "50") for title in ("setup_times", "setup time", "waiting time", "Transport time (min)")),
        *((title, "10", "60") for title in ("timeout", "max_iter", "MaxGenerations", "cpu_time_limit", "t_max")),
        *((title, "no", "yes") for title in ("release_dates", "due dates")),
    ],
)
def test_a_setting_is_neither_a_time_nor_an_outcome(imported, title, first, second):
    text = f"instance,{title},Cmax\nta001,{first},1530\nta001,{second},1888\nta002,{first},1577\n"
    assert f"{title}={first}" in imported(text, code=1).stderr
    imported(text, "--filter", f"{title}={first}")
    assert values() == BOTH
    assert [run["seconds"] for run in stored_runs("out")] == [None, None]


def test_an_outcome_that_is_alike_on_every_instance_gets_a_warning(imported):
    text = "instance,iterations,Cmax\nta001,10,1530\nta001,99,1500\nta002,10,1577\nta002,99,1560\n"
    assert "--filter iterations=10 picks one kind" in imported(text).stderr


@pytest.mark.parametrize(
    "text",
    [
        "instance,Cmax\nta001,1530\nta002,1577\n,1553.5\n",
        "instance,Cmax\nta001,1530\nta002,1577\n,1554\n,3107\n",
        'instance,Cmax\nta001,"1,530"\nta002,"1,577"\n,"1,553.5"\n',
        "instance,method,Cmax,gap,time\nta001,X,1530,3.0%,1\nta002,X,1577,-3.2%,2\n,X,1553.5,-0.1%,-\n",
    ],
)
def test_an_unlabelled_row_of_averages_is_skipped_with_a_notice(imported, text):
    assert "skipping line 4" in imported(text).stderr
    assert values() == BOTH


def test_an_unlabelled_run_may_equal_the_average(imported):
    assert "warning" not in imported("instance,Cmax\nta001,1600\n,1600\nta002,1570\n,1590\n").stderr
    assert values() == [("ta001", 1600), ("ta001", 1600), ("ta002", 1570), ("ta002", 1590)]


def test_a_lone_unlabelled_last_row_that_is_no_average_gets_a_warning(imported):
    errors = imported("instance,Cmax\nta001,1530\nta002,1577\n,1600\n").stderr
    assert "line 4 names no instance, and is taken as another run on ta002" in errors


@pytest.mark.parametrize("cell", ["1 2 x", "1,2,x"])
def test_a_faulty_sequence_is_located_by_its_row_alone(imported, cell):
    assert "line 2: ta001: found 'x'" in imported(f"instance,sequence\nta001,{cell}\n", code=1).stderr
