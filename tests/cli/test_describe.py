import json

import son_meta
from son_meta.cli.main import main
from son_meta.overlay import describe, generate
from tests.planning import EXAMPLE, TABLES, assert_stated, save_folder


def test_json_facts_and_conversion(tmp_path, capsys):
    folder, out = save_folder(tmp_path / "plan"), tmp_path / "plan.json"
    assert main(["describe", str(folder), "--json", "--out", str(out), "--max-providers", "2"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["endsystems"], facts["providers"], facts["max_providers"]) == (3, 3, 2)
    assert facts["demands"] == {"count": 3, "least": 3, "most": 12345.5, "total": 13548.75}
    assert (facts["isps"], facts["relay_only"]) == (["Blue", "Red"], ["Relay"])
    assert (facts["feasible"], facts["pieces"], facts["lemma_applies"]) == (True, 1, False)
    assert_stated(son_meta.load(out))
    assert son_meta.load(out).max_providers == 2


def test_the_example_is_clean(capsys):
    assert main(["describe", str(EXAMPLE)]) == 0
    shown = capsys.readouterr().out
    assert "Hexalink" in shown and "Note" not in shown


def test_an_impossible_instance_is_described_and_exits_with_3(tmp_path, capsys):
    folder = save_folder(tmp_path, TABLES | {"transport": "from,to,price"})
    assert main(["describe", str(folder)]) == 3
    shown = capsys.readouterr()
    assert "3 separate groups" in shown.out and "proven impossible" in shown.err
    assert describe(folder).feasible is False


def test_lemma_1_and_zero_demand():
    assert describe(generate(5, 4, c2=True)).network.lemma_applies
    assert describe(generate(1, 1)).network.demands.least is None


def test_users_text_stays_text(tmp_path, capsys):
    path = tmp_path / "a.json"
    generate(2, 2).replace(name="[red]x", notes=["\x1b[2J"]).save(path)
    assert main(["describe", str(path)]) == 0
    shown = capsys.readouterr().out
    assert "[red]x" in shown and "\x1b" not in shown


def test_another_problem_is_described_but_not_converted(tmp_path, capsys):
    path = tmp_path / "two.dat"
    path.write_text("2\n\n0 1\n1 0\n\n0 3\n3 0\n")
    assert main(["describe", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["kind"] == "qap"
    assert main(["describe", str(path), "--out", str(tmp_path / "two.json")]) == 2


def test_json_does_not_replace_a_table(tmp_path):
    folder = save_folder(tmp_path)
    assert main(["describe", str(folder), "--out", str(folder / "demand.csv")]) == 2
    assert_stated(son_meta.load(folder))


def test_circuits_and_delays(tmp_path, capsys):
    tables = {
        "demand": "from,to,bandwidth,max delay\nA,B,10,2\nB,A,5,",
        "access": "endsystem,provider,fee,price,delay\nA,P,30,,1\nB,Q,,2,2",
        "transport": "from,to,fee,size,most,delay,isp\nP,Q,9,4,2,3,Red\nQ,P,20,40,,3,",
        "providers": "provider,relay fee\nP,7\nQ,",
    }
    command = ["describe", str(save_folder(tmp_path, tables)), "--max-delay", "8"]
    assert main(command) == 3
    shown = capsys.readouterr()
    text = " ".join(shown.out.split())
    assert "2 offers on 1 link; fees 9 to 20; sizes 4 to 40 each way; 1 limited in number" in text
    assert "access 1 to 2 ms; transport 3 ms" in text and "its least delay is 6" in shown.err
    assert "2 ms for 1 demand; 8 ms for the rest" in text
    assert main([*command, "--json"]) == 3
    facts = json.loads(capsys.readouterr().out)
    assert (facts["max_delay"], facts["isps"], facts["relay_fees"]["total"]) == (8, ["Red"], 7)
    assert facts["access_circuits"]["fees"] == {"count": 1, "least": 30, "most": 30, "total": 30}
