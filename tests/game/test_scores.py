from concurrent.futures import ThreadPoolExecutor

import pytest

from appliance.cli.main import main
from appliance.errors import BadInput
from appliance.game import scores
from appliance.game.scores import Score


def table(level="easy"):
    return [(s.player, s.points, s.stars) for s in scores.ranking(scores.load(), "song", level)]


def test_each_player_keeps_their_best_and_a_finished_game_beats_one_that_ended_early():
    games = [("Ana", 500, 2), ("Bo", 900, 0), ("ANA", 400, 3), ("Cy", 600, 1), ("Cy", 700, 1)]
    bests = [scores.record(Score("song", "easy", *game)) for game in games]
    assert bests == [True, True, False, True, True]
    assert table() == [("Cy", 700, 1), ("Ana", 500, 3), ("Bo", 900, 0)] and table("hard") == []


def test_scores_that_are_saved_at_once_are_all_kept():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(scores.record, [Score("song", "easy", f"p{n}", n, 1) for n in range(12)]))
    assert len(table()) == 12


def test_a_damaged_file_is_set_aside_and_a_later_releases_is_left_alone():
    scores.path().parent.mkdir(parents=True, exist_ok=True)
    scores.path().write_text('{"format": 1, "sco')
    scores.record(Score("song", "easy", "Ana", 5, 1))
    assert table() == [("Ana", 5, 1)]
    assert scores.path().with_name("scores.json.damaged-1").read_text() == '{"format": 1, "sco'
    scores.path().write_text('{"format": 2}')
    with pytest.raises(BadInput, match="later Beatbeam"):
        scores.record(Score("song", "easy", "Ana", 5, 1))
    assert scores.path().read_text() == '{"format": 2}'


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        (("expert", "Ana", 1, 1), "expert"),
        (("easy", " ", 1, 1), "name"),
        (("easy", "\u200b\u200d \u0301", 1, 1), "name"),
        (("easy", "A\u202eB", 1, 1), "name"),
        (("easy", "A" * 21, 1, 1), "name"),
        (("easy", "A\x1b[2J", 1, 1), "name"),
        (("easy", "Ana", -1, 1), "points"),
        (("easy", "Ana", 1.5, 1), "points"),
        (("easy", "Ana", 1, 6), "stars"),
    ],
)
def test_an_impossible_score_is_refused_by_name(fields, named):
    with pytest.raises(BadInput, match=named):
        Score("song", *fields)


def test_a_backup_carries_the_scores_and_joins_them_to_the_boxs_own(tmp_path):
    scores.record(Score("song", "easy", "Ana", 500, 2))
    assert main(["backup", str(tmp_path / "box.zip")]) == 0
    scores.path().unlink()
    scores.record(Score("song", "easy", "Bo", 900, 3))
    assert main(["restore", str(tmp_path / "box.zip")]) == 0
    assert table() == [("Bo", 900, 3), ("Ana", 500, 2)]
