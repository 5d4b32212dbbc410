"""The command that tries a floor with one sensor."""

import json
import shutil
import sys
import textwrap
from collections import deque
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from footfall_drivers.errors import UsageError
from footfall_drivers.limits import MAX_CHANNELS
from footfall_drivers.options import ReadOptions
from footfall_tools.cli.options import Force, check_output, finite, reads_files, refuse_overwrite

if TYPE_CHECKING:
    from footfall_tools.trial.answer import Answer

_MINUTE_S, _WIDEST_TEXT = 60, 96
_LIVE = "Live"


@reads_files
def try_(
    reading: ReadOptions,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE", help="A recording, or a phone's export. Without one, it listens."
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Draw the steps: a .png, .svg or .pdf.")
    ] = None,
    start: Annotated[
        float | None, typer.Option(min=0, callback=finite, help="Begin so many s into the file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
    channel: Annotated[
        int | None,
        typer.Option(min=0, max=MAX_CHANNELS - 1, help="The sensor's channel, counted from 0."),
    ] = None,
    device: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="As footfall devices lists it.", rich_help_panel=_LIVE),
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(
            min=5, max=300, callback=finite, help="In place of a minute.", rich_help_panel=_LIVE
        ),
    ] = None,
    keep: Annotated[
        Path | None, typer.Option(help="Keep the samples in this WAV file.", rich_help_panel=_LIVE)
    ] = None,
    force: Force = False,
) -> None:
    """Find out whether footsteps can be heard on your floor, with one sensor or a phone.

    It needs no site file. Exits 0 if they are heard well enough to go on, and 1 if not.
    """
    from footfall.plots.canvas import check_picture
    from footfall_tools.trial.analysis import Grade

    if output:
        check_output(output, file)
        check_picture(output)
    if file is not None:
        if (device, seconds, keep) != (None, None, None):
            raise UsageError("--device, --seconds and --keep are for listening. Leave out FILE.")
        answer = _from_file(file, reading, channel, start or 0.0)
    else:
        if start is not None or reading != ReadOptions(reading.rate_hz):
            raise UsageError("--start and the flags for reading files need a FILE. Name one.")
        if keep:
            check_output(keep)
            refuse_overwrite(keep, force=force)
        answer = _live(device, channel or 0, reading.rate_hz, seconds or _MINUTE_S, keep)
    print(json.dumps(answer.to_map()) if as_json else _wrapped(answer.paragraphs()))
    if output:
        from footfall_tools.plots.trial import draw_trial

        draw_trial(output, answer)
        print(f"Wrote {output}", file=sys.stderr)
    raise typer.Exit(int(answer.grade is Grade.NOTHING))


def _from_file(path: Path, reading: ReadOptions, channel: int | None, start_s: float) -> "Answer":
    from footfall_drivers.phones.exports import open_export
    from footfall_drivers.recordings.opening import open_at_any_rate
    from footfall_tools.sources import announced
    from footfall_tools.trial.analysis import best_analysis
    from footfall_tools.trial.answer import Answer
    from footfall_tools.trial.excerpt import excerpt

    export = open_export(path, reading)
    recording = announced(export or open_at_any_rate([path], reading))
    if channel is not None and channel >= recording.channels:
        raise UsageError(
            f"{path} has no channel {channel}. They count from 0, so give a lower one."
        )
    samples, is_phone = excerpt(recording, start_s), export is not None
    analysis = best_analysis(samples, recording.rate_hz, start_s, channel, is_phone=is_phone)
    names = recording.account.used or [f"channel {at}" for at in range(recording.channels)]
    return Answer(analysis, names[analysis.channel] if names[1:] else "", is_phone)


def _live(
    device: str | None, channel: int, rate_hz: float | None, seconds: float, keep: Path | None
) -> "Answer":
    import numpy as np

    from footfall_drivers.audio.driver import AudioDriver
    from footfall_tools.recorder import record
    from footfall_tools.sources import captured
    from footfall_tools.trial.analysis import best_analysis
    from footfall_tools.trial.answer import Answer
    from footfall_tools.trial.guide import guided, parts_lasting

    kept = f"The samples go to {keep}." if keep else "Nothing is kept."
    print(
        f"Listening to channel {channel} of {device or 'the default input'} for {seconds:g} s. "
        f"{kept} Ctrl-C finishes early.",
        file=sys.stderr,
    )
    parts = parts_lasting(seconds)
    with closing(captured(AudioDriver(device, channel + 1, rate_hz))) as source:
        own = (replace(block, samples=block.samples[:, [channel]]) for block in source)
        blocks = list(guided(own, parts))
    if not blocks:
        raise typer.Abort
    if keep:
        deque(record(blocks, keep, None), 0)
    samples, rate_hz = np.concatenate([block.samples for block in blocks]), blocks[0].rate_hz
    begun = [part for part in parts if part.start_s < len(samples) / rate_hz]
    return Answer(best_analysis(samples, rate_hz), "", parts=begun)


def _wrapped(paragraphs: list[str]) -> str:
    if not sys.stdout.isatty():
        return "\n".join(paragraphs)
    width = min(shutil.get_terminal_size().columns, _WIDEST_TEXT)
    return "\n".join(
        textwrap.fill(text, width, subsequent_indent="  " * text.startswith("-"))
        for text in paragraphs
    )
