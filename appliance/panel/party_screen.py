"""Party mode's screens, large enough to read over a guest's shoulder."""

from __future__ import annotations

from appliance.panel.canvas import WIDTH, Canvas
from appliance.panel.reading import PartyReading, Reading

MOST_STARS = 5
_STAR = (
    ".....#.....",
    "....###....",
    "....###....",
    "###########",
    ".#########.",
    "..#######..",
    "...#####...",
    "..#######..",
    "..###.###..",
    ".##.....##.",
)


def draw_party(canvas: Canvas, reading: Reading, party: PartyReading) -> None:
    if party.stage == "playing":
        _playing(canvas, party)
    elif party.stage == "result":
        _result(canvas, party)
    else:
        canvas.centred(10, "TAP ALONG", scale=2)
        canvas.centred(30, "waiting for a beat" if reading.bpm is None else "press Tap in time")
        step = 72 // reading.beats_per_bar
        for place in range(reading.beats_per_bar * (reading.bpm is not None)):
            canvas.box(28 + place * step, 41, step - 3, 7, share=place + 1 == reading.beat)
        canvas.centred(54, "Prev + Next to end")
    if reading.blackout or reading.problems:
        canvas.text(0, 0, "BLACKOUT" if reading.blackout else "! fault")
    elif party.stage == "playing":
        canvas.text(0, 0, str(party.points))
    if party.best:
        canvas.right(0, f"best {party.best}")


def _playing(canvas: Canvas, party: PartyReading) -> None:
    canvas.centred(13, party.word, scale=2)
    middle = WIDTH // 2
    canvas.text(0, 34, "early")
    canvas.right(34, "late")
    canvas.box(middle - 28, 37, 57, 1)
    canvas.box(middle, 32, 1, 11)
    if party.error is not None:
        canvas.box(middle - 2 + round(20 * max(-1.3, min(party.error, 1.3))), 34, 5, 7, share=1)
    step = WIDTH // party.beats
    left = (WIDTH + 2 - step * party.beats) // 2
    for place in range(party.beats):
        x = left + place * step
        if place >= len(party.marks):
            canvas.box(x + 2, 60, 1, 1)
        else:
            height = 1 + party.marks[place] * 13 // 100
            canvas.box(x, 61 - height, step - 2, height, share=1)


def _result(canvas: Canvas, party: PartyReading) -> None:
    canvas.centred(11, str(party.points), scale=3)
    for place in range(MOST_STARS):
        left = WIDTH // 2 - 37 + 16 * place
        if place >= party.stars:
            canvas.box(left + 4, 42, 3, 3)
            continue
        for y, row in enumerate(_STAR, 38):
            for x, dot in enumerate(row, left):
                canvas.image.putpixel((x, y), dot == "#")
    canvas.centred(54, "next player: tap" if party.ready else party.word)
