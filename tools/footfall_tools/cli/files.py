"""Commands that read or make recordings."""

import signal
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from footfall_drivers.options import ReadOptions
from footfall_tools.cli.options import (
    CalibrationFile,
    Config,
    Files,
    Force,
    Json,
    Method,
    Offset,
    OptionalConfig,
    Speed,
    Truth,
    Within,
    check_output,
    finite,
    reads_files,
    refuse_overwrite,
    site_from,
)
from footfall_tools.output import Printer, warn

Csv = Annotated[Path | None, typer.Option("--csv", help="Also write the steps to this table.")]
WalksCsv = Annotated[Path | None, typer.Option(help="Also write the walks to this table.")]
Picks = Annotated[bool, typer.Option("--picks", help="Add each channel's arrival time to --csv.")]
Errors = Annotated[
    bool, typer.Option("--errors", help="Add the true place and the error to --csv. Needs --truth.")
]


@reads_files
def replay(
    reading: ReadOptions,
    files: Files,
    config: Config,
    method: Method = None,
    calibration: CalibrationFile = None,
    speed: Speed = None,
    as_json: Json = False,
    csv: Csv = None,
    picks: Picks = False,
    errors: Errors = False,
    walks: WalksCsv = None,
    truth: Truth = None,
    within: Within = None,
    offset: Offset = None,
) -> None:
    """Locate the steps in a recording, at full speed."""
    from footfall.api.runs import replayed
    from footfall_tools.replaying import Tables, report, scorer_for
    from footfall_tools.sources import open_for, recorded_blocks

    site = site_from(config, method, calibration, speed)
    tables = Tables(csv, walks, picks, errors).checked(truth, config, *files)
    scorer = scorer_for(truth, reading, within, offset)
    messages = replayed(site, recorded_blocks(open_for(site, files, reading)))
    report(messages, site, tables, scorer, as_json=as_json)


@reads_files
def locate(
    reading: ReadOptions,
    arrivals: Annotated[Path, typer.Argument(help="A column of seconds per channel.")],
    config: Config,
    method: Method = None,
    calibration: CalibrationFile = None,
    speed: Speed = None,
    as_json: Json = False,
    csv: Csv = None,
    picks: Picks = False,
    errors: Errors = False,
    walks: WalksCsv = None,
    truth: Truth = None,
    within: Within = None,
    offset: Offset = None,
) -> None:
    """Locate impacts from a table of their arrival times."""
    from footfall.api.runs import interpreted
    from footfall.pipeline import Pipeline
    from footfall_tools.replaying import Tables, report, scorer_for
    from footfall_tools.sources import tabled_impacts

    site = site_from(config, method, calibration, speed)
    tables = Tables(csv, walks, picks, errors).checked(truth, config, arrivals)
    scorer = scorer_for(truth, reading, within, offset)
    pipeline, impacts = Pipeline(site), tabled_impacts(site, arrivals, reading)
    report(interpreted(pipeline, impacts), site, tables, scorer, as_json=as_json)


@reads_files
def detect(
    reading: ReadOptions,
    files: Files,
    as_json: Json = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Also list what was turned down, and why.")
    ] = False,
) -> None:
    """List the impacts in a recording. Needs no site file, and one channel will do."""
    from footfall.api.runs import verdicts_in
    from footfall.detect.rejection import Rejected
    from footfall.pipeline import as_event
    from footfall_tools.explaining import Tally
    from footfall_tools.sources import open_for, recorded_blocks

    recording, printer, tally = open_for(None, files, reading), Printer(as_json=as_json), Tally()
    for verdict in verdicts_in(recorded_blocks(recording), list(range(recording.channels))):
        tally.add(verdict)
        if not isinstance(verdict, Rejected):
            printer.show(as_event(verdict, "no_site"))
        elif explain:
            printer.show_rejected(verdict)
    if not as_json:
        print(*tally.summary(explained=explain), sep="\n")
    elif not tally.impacts:
        warn(" ".join(tally.summary(explained=explain)[1:]))


@reads_files
def inspect(
    reading: ReadOptions,
    files: Files,
    config: OptionalConfig = None,
    at: Annotated[
        float | None,
        typer.Option(min=0, callback=finite, help="Look at the impact nearest this time, in s."),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .png, .svg or .pdf.")] = Path(
        "inspect.png"
    ),
    method: Method = None,
    calibration: CalibrationFile = None,
    truth: Truth = None,
) -> None:
    """Draw waveforms with their picks, a spectrogram, and the steps on the floor plan."""
    from footfall.plots.canvas import check_picture
    from footfall_drivers.tables.sheets import read_truth
    from footfall_tools.plots.inspection import draw_inspection
    from footfall_tools.sources import open_for

    site = site_from(config, method, calibration) if config else None
    check_output(output, *files)
    check_picture(output)
    true_steps = None if truth is None else read_truth(truth, reading)
    caption = draw_inspection(output, open_for(site, files, reading), site, at, true_steps)
    print(f"Wrote {output}: {caption}")


def record(
    output: Annotated[Path, typer.Argument(help="The WAV file to write.")],
    config: Config,
    seconds: Annotated[
        float | None, typer.Option(min=0.1, callback=finite, help="Without it, until Ctrl-C.")
    ] = None,
    force: Force = False,
) -> None:
    """Record the live input. Floor sensors can pick up speech."""
    import soundfile

    from footfall_tools import recorder
    from footfall_tools.sources import live_blocks

    site = site_from(config)
    check_output(output, config, site.input.path)
    refuse_overwrite(output, force=force)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    paths = []
    with suppress(KeyboardInterrupt), closing(live_blocks(site, persist=True)) as blocks:
        for path in recorder.record(blocks, output, seconds):
            if path != output:
                warn("Samples were lost, so another file begins.")
            print(f"Recording to {path}. Ctrl-C stops.")
            paths.append(path)
    for path in paths:
        print(f"Wrote {soundfile.info(path).duration:.1f} s to {path}")
