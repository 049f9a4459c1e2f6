import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from support.made_bags import drive, fix, image, message, write_bag
from support.made_recordings import Read
from tsr_common.errors import InputError
from tsr_common.records import Frame, Lane, LaneArray
from tsr_tools.recordings import AmbiguousTopicError
from tsr_tools.recordings.bags import storage_files
from tsr_tools.recordings.bags.bag import Bag

FORMATS = [
    ("mcap", None),
    ("mcap", "storage"),
    ("mcap", "message"),
    ("mcap", "file"),
    ("sqlite3", None),
    ("sqlite3", "message"),
    ("sqlite3", "file"),
    ("ros1", None),
    ("ros1", "bz2"),
    ("ros1", "lz4"),
]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def noisy_frames(count, side=160):
    pictures = np.random.default_rng(0).integers(0, 256, (count, side, side, 3), np.uint8)
    frames = [Frame(10**9 + n * 10**8, picture) for n, picture in enumerate(pictures)]
    return pictures, [message("image", frame) for frame in frames]


@pytest.mark.parametrize(("storage", "compression"), FORMATS)
def test_every_format_gives_the_same_records_and_stays_untouched(tmp_path, storage, compression):
    path = write_bag(tmp_path / "bag", drive(), storage, compression)
    before = contents(tmp_path)
    read = Read(path)
    assert read.shades == list(range(30)) and read.recording.frame_count == 30
    topics = [topic for topic, _ in read.items]
    assert topics[:5] == ["tf_static", "camera_info", "fix", "odom", "image"]
    assert read["camera_info"][0].k[0] == 30 and len(read["fix"]) == len(read["odom"]) == 30
    assert read["tf_static"][0].transforms[0].translation == (1.5, 0, 1.3)
    assert read.warnings == "" and contents(tmp_path) == before


@pytest.mark.parametrize(("storage", "compression"), FORMATS)
def test_a_cut_off_bag_gives_what_is_there(tmp_path, storage, compression):
    pictures, messages = noisy_frames(30, 160 if storage == "mcap" else 60)
    path = write_bag(tmp_path / "bag", messages, storage, compression)
    (tmp_path / "bag" / "metadata.yaml").unlink(missing_ok=True)
    (file,) = storage_files(path)
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 7 // 10])
    read = Read(path)
    assert 10 <= len(read["image"]) <= 22 and "cut off" in read.warnings
    assert all((f.image == p).all() for f, p in zip(read["image"], pictures, strict=False))


@pytest.mark.parametrize(("storage", "compression"), FORMATS)
def test_damage_anywhere_is_survived_or_refused(tmp_path, storage, compression):
    (file,) = storage_files(write_bag(tmp_path / "bag", drive(8), storage, compression))
    whole, noise, survived = file.read_bytes(), np.random.default_rng(1), 0
    for place in noise.integers(0, len(whole), 20):
        for damaged in (whole[:place], whole[:place] + noise.bytes(8) + whole[place + 8 :]):
            file.write_bytes(damaged)
            try:
                survived += bool(Read(file).items)
            except InputError as error:
                assert file.name in str(error)
    assert survived or compression == "file"


def test_a_corrupt_chunk_costs_only_its_own_messages(tmp_path):
    (file,) = storage_files(write_bag(tmp_path / "bag", noisy_frames(45)[1], "mcap", "storage"))
    data = bytearray(file.read_bytes())
    at = data.index(b"\x28\xb5\x2f\xfd", 1_000_000)
    data[at : at + 8] = bytes(8)
    file.write_bytes(data)
    read = Read(file)
    assert len(read["image"]) == 31 and "skipped 14 in all" in read.warnings


def test_a_killed_sqlite_recorder_leaves_messages_in_its_log(tmp_path):
    (file,) = storage_files(write_bag(tmp_path / "bag", drive(5), "sqlite3"))
    with closing(sqlite3.connect(file)) as recorder:
        recorder.execute("PRAGMA journal_mode = WAL")
        (topic,) = recorder.execute("SELECT id FROM topics WHERE name = '/image'").fetchone()
        late = image(0.5, 5)
        insert = "INSERT INTO messages (topic_id, timestamp, data) VALUES (?, ?, ?)"
        recorder.execute(insert, (topic, late.received_ns, late.data))
        recorder.commit()
        killed = shutil.copytree(file.parent, tmp_path / "killed 100% #1?")
    before = contents(killed)
    assert Read(killed).shades == list(range(6)) and contents(killed) == before


def test_sqlite_without_type_definitions_still_gives_this_suites_types(tmp_path):
    lanes = LaneArray(image(0).received_ns, (Lane(0.25),))
    path = write_bag(tmp_path / "bag", [image(0), message("lanes", lanes)], "sqlite3")
    with closing(sqlite3.connect(storage_files(path)[0])) as database:
        database.executescript("DROP TABLE message_definitions; DROP TABLE schema")
    assert Read(path)["lanes"] == [lanes]


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
def test_split_files_are_read_in_the_order_of_their_numbers(tmp_path, storage):
    (tmp_path / "split").mkdir()
    for n in range(12):
        messages = [image(n / 10, n), fix(n / 10)][:: (-1) ** n]  # channel ids differ by file
        (file,) = storage_files(write_bag(tmp_path / f"part{n}", messages, storage))
        file.rename(tmp_path / "split" / f"drive_{n}{file.suffix}")
    read = Read(tmp_path / "split")
    assert read.shades == list(range(12)) and len(read["fix"]) == 12


def test_metadata_only_tells_what_is_missing(tmp_path):
    path = write_bag(tmp_path / "bag", drive(3))
    metadata = path / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace("- bag.mcap", "- bag.mcap\n  - bag_1.mcap"))
    assert "missing: bag_1.mcap" in Read(metadata).warnings
    metadata.write_text("")
    assert "metadata.yaml is damaged" in Read(path).warnings
    (path / "bag.mcap").write_bytes(b"")
    with pytest.raises(InputError, match=r"bag\.mcap is empty"):
        Read(path)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("sensor_msgs_all.mcap", 194),
        ("mcap_split", 6074),
        ("sqlite_old_talker", 20),
        ("sqlite_images", 3),
        ("sqlite_new_services", 10),
        ("sqlite_zstd_file", 0),
        ("sqlite_zstd_split_no_metadata", 775),
        ("ros1_navsatfix.bag", 151),
        ("ros1_turtles_bz2.bag", 8647),
    ],
)
def test_other_peoples_bags_are_read_whole(shared, name, count):
    with closing(Bag(shared / "bags" / name)) as bag:
        assert sum(bool(bag.read(row)) for row in range(len(bag.index))) == count
        assert len(bag.warnings) == ("no_metadata" in name)


@pytest.mark.parametrize(
    ("name", "reason"),
    [("sqlite_old_talker", "no camera .* 20 messages: /rosout"), ("sqlite_zstd_file", "is empty")],
)
def test_a_useless_bag_is_refused_with_the_true_reason(shared, name, reason):
    before = contents(shared / "bags" / name)
    with pytest.raises(InputError, match=reason):
        Read(shared / "bags" / name)
    assert contents(shared / "bags" / name) == before


def test_a_bag_with_gps_alone_is_valid(shared):
    read = Read(shared / "bags" / "ros1_navsatfix.bag")
    assert len(read["fix"]) == 151 and read.recording.frame_count == 0


def test_a_bag_of_all_sensor_types_needs_a_choice_of_receiver(shared):
    path = shared / "bags" / "sensor_msgs_all.mcap"
    with pytest.raises(AmbiguousTopicError) as question:
        Read(path)
    read = Read(path, topics={question.value.topic: question.value.choices[-1]})
    assert read["image"][0].image.shape == (480, 640, 3) and len(read["fix"]) == 1
