"""Tables and logs, made from seeds."""

import json
import random
from datetime import datetime, timedelta

from samples import STORY

WORDS = [word for word in STORY.decode().split() if word.isascii() and word.isalpha()]
START = datetime(2021, 2, 27, 22)


def orders(nrows, seed=0):
    """A header and rows of strings, with a column for each thing that the method knows."""
    generator = random.Random(seed)
    towns = [(generator.choice(WORDS).title() + "ton", f"{9 * k + 17:05d}") for k in range(40)]
    rows = [["order", "time", "town", "zip", "count", "price", "sent", "paid", "item", "note"]]
    time = START
    for number in range(nrows):
        time += timedelta(seconds=generator.randrange(90))
        sent = generator.randrange(10**6)
        rows.append(
            [
                str(1000 + number),
                time.isoformat(),
                *generator.choice(towns),
                str(generator.randrange(1, 9)),
                f"{generator.gauss(50, 40):.2f}",
                str(sent),
                str(sent + generator.randrange(4)),
                f"{generator.choice('AB')}-{generator.randrange(999)}/{generator.randrange(99)}",
                " ".join(generator.choices(WORDS, k=2)),
            ]
        )
    return rows


def saved(rows, delimiter=",", line_end="\n"):
    return "".join(delimiter.join(row) + line_end for row in rows).encode()


def csv_file(nrows, seed=0):
    return saved(orders(nrows, seed))


def json_array(rows):
    """All on one line."""
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]).encode()


def long_insert(rows):
    """All on one line, as mysqldump writes it."""
    values = ",".join("(" + ",".join(map(repr, row)) + ")" for row in rows[1:])
    return f"INSERT INTO `orders` VALUES {values};\n".encode()


def server_log(nlines, seed=0):
    """A time, a level, a source, and one of a few messages with numbers in them."""
    generator, time, lines = random.Random(seed), START, []
    for number in range(nlines):
        time += timedelta(milliseconds=generator.randrange(3000))
        small, large = generator.randrange(256), generator.randrange(10**5)
        message = generator.choice(
            [
                f"INFO net: connection {number} from 10.0.{small}.{large % 256} is open",
                f"INFO disk: wrote {large} bytes in {small} ms",
                f"WARN pool: worker {small % 8:02d} is late",
                "INFO pool: nothing to do",
            ]
        )
        lines.append(f"{time:%Y-%m-%d %H:%M:%S}.{time.microsecond // 1000:03d} {message}\n")
    return "".join(lines).encode()
