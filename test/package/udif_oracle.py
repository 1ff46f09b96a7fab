"""Reads a disk image with no code of xbin's, recomputes its checksums, and prints its resources as JSON."""
import json
import plistlib
import struct
import sys
import zlib

ZERO, RAW, IGNORED, ZLIB, COMMENT, LAST = 0, 1, 2, 0x80000005, 0x7FFFFFFE, 0xFFFFFFFF

image = open(sys.argv[1], "rb").read()
trailer = image[-512:]


def checksum(record, at):
    kind, bits, value = struct.unpack_from(">III", record, at)
    assert (kind, bits) == (2, 32)
    return value


assert struct.unpack_from(">4sIII", trailer) == (b"koly", 4, 512, 1)
data_start, data_size = struct.unpack_from(">QQ", trailer, 24)
assert checksum(trailer, 80) == zlib.crc32(image[data_start : data_start + data_size])
xml_start, xml_size = struct.unpack_from(">QQ", trailer, 216)
resources = plistlib.loads(image[xml_start : xml_start + xml_size])["resource-fork"]

partitions, checksums, next_sector = [], b"", 0
for entry in resources.pop("blkx"):
    table = entry["Data"]
    magic, version, first, sectors = struct.unpack_from(">4sIQQ", table)
    assert (magic, version, first) == (b"mish", 1, next_sector)
    chunks = list(struct.iter_unpack(">IIQQQQ", table[204:]))
    assert len(chunks) == struct.unpack_from(">I", table, 200)[0] and chunks[-1][0] == LAST
    crc, covered = 0, 0
    for kind, _, sector, count, offset, length in chunks:
        assert kind == COMMENT or sector == covered
        covered += count
        if kind not in (ZERO, IGNORED, COMMENT, LAST):
            assert kind in (RAW, ZLIB) and count < struct.unpack_from(">I", table, 32)[0]
            stored = image[offset : offset + length]
            plain = zlib.decompress(stored) if kind == ZLIB else stored
            assert len(plain) == count * 512
            crc = zlib.crc32(plain, crc)
    assert (covered, crc) == (sectors, checksum(table, 64))
    partitions.append({"name": entry["Name"], "kinds": sorted({chunk[0] for chunk in chunks})})
    checksums += struct.pack(">I", crc)
    next_sector += sectors

assert checksum(trailer, 352) == zlib.crc32(checksums)
assert struct.unpack_from(">IQ", trailer, 488) == (1, next_sector)
texts = {kind: entries[0]["Data"].decode("mac_roman") for kind, entries in resources.items()}
print(json.dumps({"partitions": partitions, "resources": texts}))
