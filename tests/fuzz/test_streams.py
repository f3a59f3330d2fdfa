"""What comes down a cable: read alike however it is cut, and read again after garbage."""

from appliance.config.desk import Midi
from appliance.desk.midi.framing import Framer
from appliance.desk.midi.inbox import Inbox
from appliance.desk.osc.addresses import action_for
from appliance.desk.osc.packets import Message, decode
from appliance.dmx.sniffer.by_breaks import BreakDecoder
from appliance.dmx.sniffer.events import Frame
from appliance.dmx.sniffer.widget import WidgetDecoder
from appliance.dmx.usbpro import message
from appliance.strobe import StrobeLevel
from tests.desk.bench import Bench, msc
from tests.fuzz import mutation, trials

LAST = bytes(range(1, 41))


def garbled(dice, messages):
    chosen = dice.choices(messages, k=dice.randint(1, 6))
    return b"".join(mutation.raw(dice, x)[:1500] if dice.random() < 0.6 else x for x in chosen)


def frames(decoder, reads):
    events = [event for data in reads for event in decoder.feed(data, 0.0)] + decoder.silence()
    return [(x.start_code, x.slots) for x in events if isinstance(x, Frame)]


def test_usb_pro():
    def trial(dice):
        slots = bytes(dice.choices([0, 1, 2, 5, 0x7E, 0xE7], k=dice.choice([0, 24, 512, 598])))
        messages = [message(5, b"\0\0" + slots), message(6, b"\0" + slots), message(3, bytes(5))]
        stream = garbled(dice, messages)
        quiet = dice.random() < 0.5  # A sender that stops must not lose what it has sent.
        stream += message(5, b"\0\0" + LAST) * (2 if quiet else 20)
        whole = frames(WidgetDecoder(), [stream])
        assert frames(WidgetDecoder(), mutation.pieces(dice, stream)) == whole
        assert all(len(slots) <= 512 for _, slots in whole)
        # A false start that happens to find an end byte takes good messages for its payload.
        return "recovered" if whole[-1:] == [(0, LAST)] else f"lost, quiet {quiet}"

    outcomes = trials.run(trial, 300)
    assert not outcomes["lost, quiet False"]
    assert outcomes["lost, quiet True"] < outcomes["recovered"] / 20


def test_dmx_from_a_uart():
    def trial(dice):
        slots = bytes(dice.choices([0, 0, 7, 255], k=dice.choice([0, 24, 512, 600])))
        stream = garbled(dice, [b"\xff\0\0\0" + slots.replace(b"\xff", b"\xff\xff"), b"\xff\0\7"])
        stream += (b"\xff\0\0\0" + LAST) * 2
        whole = frames(BreakDecoder(), [stream])
        assert frames(BreakDecoder(), mutation.pieces(dice, stream)) == whole
        assert whole[-1] == (0, LAST) and all(len(slots) <= 512 for _, slots in whole)

    trials.run(trial, 200)


def test_midi_and_show_control(beatbeam_home):
    (beatbeam_home / "cues.toml").write_text('[[list]]\nname = "1 a"\ncues = ["speech", "candles"]')
    (beatbeam_home / "midi.toml").write_text(
        '"note 36" = "strobe safe"\n"controller 7" = "palette"\n"bend" = "energy"'
    )
    bench = Bench()
    bench.desk.hold_strobe_off(True), bench.desk.hold_strobe_off(False)
    bench.desk.set = lambda key, *rest, real=bench.desk.set: key == "preset" or real(key, *rest)
    inbox = Inbox(Midi(), bench.relay, bench.tally)
    assert inbox.surface.tend() == []
    notes = ["90 24 40 25 f8 00", "b0 07 7f", "e0 00 40", "c0 01", "f2 01 02", "f1 01", "f6 fe"]

    def trial(dice):
        numbers = dice.choices(["1", "2", "0", ".", "1.50", "9" * 50, 0, 0], k=dice.randrange(6))
        commands = [msc(dice.randrange(13), *numbers) for _ in range(7)]
        stream = garbled(dice, [*commands, *map(bytes.fromhex, notes)]) + msc(8)
        faults, cut_faults = [], []
        whole, framer = list(Framer(faults.append).feed(stream)), Framer(cut_faults.append)
        assert [x for data in mutation.pieces(dice, stream) for x in framer.feed(data)] == whole
        assert faults == cut_faults
        bench.desk.set_blackout(False)
        for each in whole[-40:]:
            inbox.take(each)
        bench.settle()
        trials.check_reason(bench.tally.values()["last_fault"] or "none")
        assert bench.desk.settings.blackout
        assert bench.desk.settings.rule.level is StrobeLevel.OFF

    trials.run(trial, 150)
    assert bench.counts.keys() >= {"accepted", "malformed", "refused", "ignored"}


def test_osc():
    bench = Bench()
    keys = ["preset", "brightness", "blackout", "cue", "cue/speech", "speed", "tap", "like", "x"]
    values = [0, 1, -1, 2**31 - 1, 2**40, 0.5, 1e30, float("nan"), True, "party", "", "a\nb\x1b"]

    def packet(dice, depth=0):
        if depth < 6 and dice.random() < 0.3:
            parts = [packet(dice, depth + 1) for _ in range(dice.randrange(3))]
            data = b"#bundle\0" + bytes(8) + b"".join(len(x).to_bytes(4, "big") + x for x in parts)
        else:
            chosen = dice.choices(values, k=dice.choice([0, 1, 1, 1, 2]))
            data = Message(f"/beatbeam/{dice.choice(keys)}", tuple(chosen)).encode()
        return mutation.raw(dice, data) if dice.random() < 0.4 else data

    def trial(dice):
        for each in decode(packet(dice)):
            if action := action_for(each, bench.relay.choices):
                bench.relay.put(action)
        return "taken"

    assert trials.run(trial, 1000).keys() == {"refused", "taken"}
