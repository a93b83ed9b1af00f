"""The command `decode`, and the flags that name a recording."""

import sys
from argparse import ArgumentParser, Namespace

import attrs

import qeccat_core as qc
from qeccat_decode.decoding import Tally, decode_recording
from qeccat_decode.files import FORMATS
from qeccat_decode.outputs import OUT_FORMATS
from qeccat_decode.recording import Recording


def add_recording_arguments(parser: ArgumentParser) -> None:
    """Give a command the flags that name a recording's model and shots."""
    for flag, text in (
        ("--circuit", "a Stim circuit with its noise"),
        ("--dem", "a Stim error model"),
        ("--detections", "the detection events; - is standard input"),
        ("--measurements", "raw measurements instead, with --circuit"),
        ("--sweep", "the sweep bits of those measurements"),
    ):
        parser.add_argument(flag, metavar="FILE", help=text)
    for flag, text in (
        ("--format", f"of the shots: {qc.listing(FORMATS, 'or')} (default: the suffix)"),
        ("--sweep-format", "of the sweep bits"),
    ):
        parser.add_argument(flag, metavar="FORMAT", choices=FORMATS, help=text)
    for flag, text in (
        ("--appended-observables", "each shot's true flips follow its detections"),
        ("--allow-gauge-detectors", "accept detectors that are random without noise"),
        ("--trust-width", "accept shots whose statistics suggest another width"),
    ):
        parser.add_argument(flag, action="store_true", help=text)


def recording_from_arguments(arguments: Namespace) -> Recording:
    """The recording that those flags name."""
    return Recording(
        **{key: value for key, value in vars(arguments).items() if key in attrs.fields_dict(Recording)}
    )


class DecodeCommand:
    """Decode recorded shots, and count the failures."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_recording_arguments(parser)
        add = parser.add_argument
        add("--observables", metavar="FILE", help="the true flips, to count failures")
        add("--observables-format", metavar="FORMAT", choices=FORMATS, help="of the true flips")
        add("--decoder", metavar="NAME", help="see `qeccat list decoder` (default: one that suits the model)")
        add("--preset", metavar="NAME", help="the decoder's preset: fast, accurate or best")
        add("--set", metavar="KEY=VALUE", action="append", default=[], help="a setting of the decoder")
        add("--min-confidence", metavar="X", type=float, help="discard shots below these natural log odds")
        add("--out", metavar="FILE", help="write the predicted flips; - is standard output")
        add(
            "--out-format",
            metavar="FORMAT",
            choices=OUT_FORMATS,
            help="as --format, or csv, which adds the confidence (default: the suffix, else 01)",
        )
        add("--confidences", metavar="FILE", help="write each shot's natural log odds, one to a line")
        add("--json", action="store_true", help="print the counts as JSON")

    def run(self, arguments: Namespace) -> None:
        tally = decode_recording(
            recording_from_arguments(arguments),
            _decoder_table(arguments),
            out=arguments.out,
            out_format=arguments.out_format,
            confidences=arguments.confidences,
            min_confidence=arguments.min_confidence,
        )
        report = qc.to_json(attrs.asdict(tally)) if arguments.json else _summary(tally)
        is_taken = "-" in (arguments.out, arguments.confidences)
        print(qc.terminal.printable(report), end="", file=sys.stderr if is_taken else sys.stdout)
        for warning in [] if arguments.json and is_taken else tally.warnings:
            print(qc.terminal.printable(f"warning: {warning}"), file=sys.stderr)


def _decoder_table(arguments: Namespace) -> dict[str, object]:
    named = {"name": arguments.decoder, "preset": arguments.preset}
    table: dict[str, object] = {key: value for key, value in named.items() if value is not None}
    for dotted, value in qc.overrides_from_arguments(arguments).items():
        *path, key = dotted.removeprefix("decoder.").split(".")
        inner = table
        for part in path:  # of a decoder inside another
            held = inner.get(part, {})
            inner[part] = inner = held if isinstance(held, dict) else {"name": held}
        inner[key] = value
    return table


def _summary(tally: Tally) -> str:
    number, decoder = qc.terminal.number, str(tally.decoder["name"])
    decoder += f", preset {tally.decoder['preset']}" if tally.decoder.get("preset") else ""
    rows = {
        "decoder": decoder + " (proposed for this model)" * tally.decoder_is_proposed,
        "shots": f"{tally.shots:,}",
    }
    if tally.discards:
        rows["discards"] = f"{tally.discards:,} ({tally.discards / tally.shots:.2%})"
    rows["failures"] = "unknown without --observables" if tally.failures is None else f"{tally.failures:,}"
    if tally.interval:
        low, high = map(number, tally.interval)
        unit = "kept shot" if tally.discards else "shot"
        rows["failure rate"] = (
            f"{number(tally.failure_rate)} a {unit}, measured; 95% interval {low} to {high}"
        )
    return "".join(f"{name:<14}{value}\n" for name, value in rows.items())
