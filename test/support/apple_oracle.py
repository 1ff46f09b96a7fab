"""Checks a macOS bundle with macholib, hashlib and plistlib, and none of xbin's code.

Prints a JSON list of faults: links that do not end inside the bundle, stale signatures, stale seals.
"""
import hashlib
import json
import os
import plistlib
import re
import struct
import sys

from macholib.MachO import MachO
from macholib.util import is_platform_file

ROOT = os.path.realpath(sys.argv[1])
ALGORITHMS = {1: hashlib.sha1, 2: hashlib.sha256}
faults = set()


def walk(top):
    for folder, folders, files in os.walk(top):
        for name in folders + files:
            yield os.path.join(folder, name)


def content(path):
    with open(path, "rb") as file:
        return file.read()


def is_code(path):
    return os.path.isfile(path) and is_platform_file(path) and b"!<arch>" not in content(path)[:4200]


class Image:
    def __init__(self, path, header):
        self.path, self.cpu, self.type = path, int(header.header.cputype), int(header.header.filetype)
        self.bytes = content(path)[header.offset : header.offset + header.size]
        self.needs, self.rpaths, self.id, self.signature = [], [], None, None
        for command, fields, tail in header.commands:
            text = tail.split(b"\0")[0].decode() if isinstance(tail, bytes) else ""
            kind = command.get_cmd_name()
            if kind == "LC_RPATH":
                self.rpaths.append(text)
            elif kind == "LC_ID_DYLIB":
                self.id = text
            elif kind in ("LC_LOAD_DYLIB", "LC_REEXPORT_DYLIB", "LC_LOAD_UPWARD_DYLIB"):
                self.needs.append(text)
            elif kind == "LC_CODE_SIGNATURE":
                self.signature = (fields.dataoff, fields.datasize)

    def blobs(self):
        start = self.signature[0]
        (count,) = struct.unpack_from(">I", self.bytes, start + 8)
        for slot, offset in struct.iter_unpack(">II", self.bytes[start + 12 : start + 12 + 8 * count]):
            (length,) = struct.unpack_from(">I", self.bytes, start + offset + 4)
            yield slot, self.bytes[start + offset : start + offset + length]

    def directories(self):
        return [blob for _, blob in self.blobs() if blob[:4] == b"\xfa\xde\x0c\x02"] if self.signature else []


images = {path: [Image(path, header) for header in MachO(path).headers] for path in walk(ROOT) if is_code(path)}


def load(image, inherited, program, seen):
    def expand(text):
        text = text.replace("@loader_path", os.path.dirname(image.path))
        return text.replace("@executable_path", os.path.dirname(program))

    seen.add(image)
    if len(set(image.needs)) < len(image.needs) or len(set(image.rpaths)) < len(image.rpaths):
        faults.add(f"{image.path}: duplicate name")
    faults.update(f"{image.path}: rpath {path}" for path in image.rpaths if not path.startswith(("@", "/usr/lib")))
    rpaths = [expand(path) for path in image.rpaths] + inherited
    for name in image.needs:
        if name.startswith(("/usr/lib/", "/System/")):
            continue
        places = [name.replace("@rpath", path) for path in rpaths] if name.startswith("@rpath") else [expand(name)]
        found = [other for place in places for other in images.get(os.path.realpath(place), []) if other.cpu == image.cpu]
        if not found or not name.startswith("@"):
            faults.add(f"{image.path}: {name} is not in the bundle")
        elif found[0] not in seen:
            load(found[0], rpaths, program, seen)


def check_links():
    everything = [image for slices in images.values() for image in slices]
    programs = [image for image in everything if image.type == 2]
    reached = set()
    for program in programs:
        seen = set()
        load(program, [], program.path, seen)
        reached |= seen
    for image in everything:
        if image not in reached:
            host = next((program for program in programs if program.cpu == image.cpu), image)
            folder = os.path.dirname(host.path)
            load(image, [re.sub("@\\w+_path", folder, path) for path in host.rpaths], host.path, set())


def check_signature(image, bound):
    if not image.signature:
        if bound or image.cpu == 0x100000C:
            faults.add(f"{image.path}: unsigned")
        return
    limit, size = image.signature
    if limit % 16 or limit + size != len(image.bytes) or not image.directories():
        faults.add(f"{image.path}: misplaced signature")
    special = {**{slot: blob for slot, blob in image.blobs() if 0 < slot < 16}, **bound}
    for directory in image.directories():
        (first,) = struct.unpack_from(">I", directory, 16)
        width, algorithm, page = directory[36], ALGORITHMS[directory[37]], 1 << directory[39]
        parts = {-slot: data for slot, data in special.items()}
        parts.update(enumerate(image.bytes[at : min(at + page, limit)] for at in range(0, limit, page)))
        for slot, data in parts.items():
            if directory[first + slot * width : first + (slot + 1) * width] != algorithm(data).digest():
                faults.add(f"{image.path}: stale hash")


def bundle_parts(path):
    """The sealed folder, the Info.plist and the main executable."""
    if path.endswith(".framework"):
        base = os.path.realpath(f"{path}/Versions/Current")
        info, code = f"{base}/Resources/Info.plist", base
    else:
        base = f"{path}/Contents"
        info, code = f"{base}/Info.plist", f"{base}/MacOS"
    return base, info, f"{code}/{plistlib.loads(content(info))['CFBundleExecutable']}"


def check_seal(base, main, listed):
    for name, entry in listed.items():
        path = f"{base}/{name}"
        if "symlink" in entry:
            good = os.readlink(path) == entry["symlink"]
        elif "cdhash" in entry:
            nested = images[bundle_parts(path)[2] if os.path.isdir(path) else path]
            hashes = [ALGORITHMS[each[37]](each).digest()[:20] for image in nested for each in image.directories()]
            good = entry["cdhash"] in hashes and all(each.hex() in entry["requirement"] for each in hashes)
        else:
            good = entry["hash2"] == hashlib.sha256(content(path)).digest()
        if not good:
            faults.add(f"{path}: differs from the seal")
    for path in walk(base):
        name = os.path.relpath(path, base)
        is_exempt = path == main or re.match(r"_CodeSignature/|Info\.plist$|PkgInfo$|.*\.DS_Store$", name)
        is_covered = any(f"{name}/".startswith(f"{other}/") for other in listed)
        if not (is_exempt or is_covered or (os.path.isdir(path) and not os.path.islink(path))):
            faults.add(f"{path}: not sealed")


bound_to = {}
for bundle in (path for path in [ROOT, *walk(ROOT)] if re.search(r"\.(app|framework|xpc|plugin)$", path)):
    base, info, main = bundle_parts(bundle)
    seal = content(f"{base}/_CodeSignature/CodeResources")
    bound_to[main] = {1: content(info), 3: seal}
    check_seal(base, main, plistlib.loads(seal)["files2"])
for path, slices in images.items():
    for image in slices:
        check_signature(image, bound_to.get(path, {}))
if "--signatures-only" not in sys.argv:
    check_links()
print(json.dumps({"binaries": list(images), "faults": sorted(faults)}))
