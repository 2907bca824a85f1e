"""Record what the installed mmopt offers and stores: `python record.py NEW_FOLDER`.

Run it once for each release, in an environment that has that release.
"""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import surface

import mmopt
import mmopt.tables

PAPER = "guangzhou-beijing"
COMMANDS = [
    f"solve {PAPER}",
    f"solve {PAPER} --minimize time --max-co2 3000 --alternatives 2 --method milp",
    f"solve {PAPER} --compromise --confidence 0.6 --deadline 36",
    f"solve {PAPER} --deadline 10",
    f"solve {PAPER} --minimize cost --times random --deadline 40 --on-time 0.85",
    f"solve {PAPER} --method pso --evaluations 400 --seed 3",
    f"solve {PAPER} --method cgt-pso --rule balance --rounds 3 --iterations 5",
    "solve folder --order anvils --minimize co2",
    "solve workbook.xlsx --weights 2,1,1",
    f"pareto {PAPER} --epsilon 0.5",
    "pareto folder --order anvils",
    f"pareto {PAPER} --method mopso --population 4 --iterations 2",
    "plan folder --minimize cost",
    f"evaluate {PAPER} --route 1,4,6,9,11,13 --modes road,rail,rail,rail,road",
    "evaluate folder --order anvils --route PRT,MYT,NEV --modes rail --departures 18,",
    f"simulate {PAPER} --trips 500",
    "simulate folder --order anvils --minimize cost --trips 500",
    f"scenarios {PAPER} --minimize cost",
    f"sweep {PAPER} deadline 37 40 --steps 3 --minimize cost",
]
STUDY = f"compare {PAPER} folder --method pso,cgt-pso --seeds 1 --evaluations 100 --output study"


def run(line):
    command = [sys.executable, "-m", "mmopt", *shlex.split(line)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def save(name, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    os.chdir(sys.argv[1])
    mmopt.write(mmopt.read("corridor"), "folder")
    mmopt.tables.new("workbook.xlsx")
    save("library.json", surface.library())
    save("flags.json", surface.commands())
    ran = {line: run(f"{line} --json") for line in COMMANDS}
    save("output.json", {line: [r.returncode, json.loads(r.stdout)] for line, r in ran.items()})
    frames = {name: mmopt.to_frames(mmopt.read(name)) for name in ("folder", "workbook.xlsx")}
    save(
        "tables.json",
        {
            name: {
                table: json.loads(frame.to_json(orient="records")) for table, frame in own.items()
            }
            for name, own in frames.items()
        },
    )
    run(STUDY).check_returncode()
    Path("study.txt").write_text(STUDY + "\n")
