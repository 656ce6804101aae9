"""Runs one seeded sequence of operations on a local directory and on two mounts, and compares.

    compare.py SEED STEPS LOCAL MOUNT OTHER_MOUNT

Three processes use the first mount, and keep files open between steps. A fourth is the second
client. Each does a step in both places, and the results or error numbers must be equal.

The sequence leaves out what docs/mount.md lists as different between clients: files are synced
before the second client's turn, and it neither edits an open file nor removes one that is open for
writing.
"""

import errno
import hashlib
import mmap
import multiprocessing
import os
import random
import stat
import sys

FILES = ['f', 'g', 'h', 'd/f', 'd/g', 'e/f']
DIRECTORIES = ['d', 'e']
OPENINGS = [
    os.O_RDONLY,
    os.O_RDWR,
    os.O_RDWR | os.O_CREAT,
    os.O_RDWR | os.O_CREAT | os.O_EXCL,
    os.O_RDWR | os.O_CREAT | os.O_TRUNC,
    os.O_RDWR | os.O_CREAT | os.O_APPEND,
    os.O_WRONLY | os.O_CREAT | os.O_APPEND,
]


def digest(data):
    return len(data), hashlib.md5(data).hexdigest()


def described(status):
    if stat.S_ISDIR(status.st_mode):
        return status.st_mode
    return status.st_mode, status.st_size, status.st_nlink


class Place:
    """One process's view of one directory. Each public method is an operation."""

    def __init__(self, root):
        self.root = root + '/'
        self.files = {}

    def open(self, slot, path, flags):
        self.files[slot] = os.open(self.root + path, flags, 0o644)

    def close(self, slot):
        os.close(self.files.pop(slot))

    def inode(self, slot):
        return os.fstat(self.files[slot]).st_ino

    def fsync(self, slot):
        os.fsync(self.files[slot])

    def fstat(self, slot):
        return described(os.fstat(self.files[slot]))

    def write(self, slot, data):
        return os.write(self.files[slot], data)

    def pwrite(self, slot, data, offset):
        return os.pwrite(self.files[slot], data, offset)

    def pread(self, slot, length, offset):
        return digest(os.pread(self.files[slot], length, offset))

    def ftruncate(self, slot, length):
        os.ftruncate(self.files[slot], length)

    def map(self, slot, data, offset):
        size = os.fstat(self.files[slot]).st_size
        if size == 0:
            return None
        with mmap.mmap(self.files[slot], size) as pages:
            start = offset % size
            data = data[:size - start]
            pages[start:start + len(data)] = data
            return digest(pages[:])

    def read(self, path):
        with open(self.root + path, 'rb') as file:
            return digest(file.read())

    def save(self, path, mode, data):
        with open(self.root + path, mode) as file:
            file.write(data)

    def replace(self, path, data):
        self.save('temporary', 'wb', data)
        self.rename('temporary', path)

    def truncate(self, path, length):
        os.truncate(self.root + path, length)

    def stat(self, path):
        return described(os.stat(self.root + path))

    def chmod(self, path, mode):
        os.chmod(self.root + path, mode)

    def touch(self, path, seconds):
        os.utime(self.root + path, (seconds, seconds))
        return os.stat(self.root + path).st_mtime

    def rename(self, source, target):
        os.rename(self.root + source, self.root + target)

    def unlink(self, path):
        os.unlink(self.root + path)

    def mkdir(self, path):
        os.mkdir(self.root + path, 0o755)

    def rmdir(self, path):
        os.rmdir(self.root + path)

    def list(self, path):
        return sorted((entry.name, entry.is_dir()) for entry in os.scandir(self.root + path))


def serve(pipe, roots):
    places = [Place(root) for root in roots]
    while True:
        name, *arguments = pipe.recv()
        results = []
        for place in places:
            try:
                results.append(getattr(place, name)(*arguments))
            except OSError as error:
                results.append(errno.errorcode[error.errno])
        pipe.send(results)


class Client:
    history = []

    def __init__(self, name, local, mount):
        self.name = name
        self.pipe, theirs = multiprocessing.Pipe()
        multiprocessing.Process(target=serve, args=(theirs, [local, mount]), daemon=True).start()

    def both(self, *step):
        self.pipe.send(step)
        return self.pipe.recv()

    def do(self, *step):
        expected, actual = self.both(*step)
        shown = [f'{len(part)} bytes' if isinstance(part, bytes) else part for part in step]
        self.history.append(f'{self.name} {shown}: {expected}')
        if expected != actual:
            sys.exit('\n'.join(self.history[-40:] + [f'but the mount gave {actual}']))
        return expected


def path_step(dice, data, offset):
    file, directory = dice.choice(FILES), dice.choice(DIRECTORIES)
    return dice.choice([
        ('read', file), ('read', file), ('stat', file), ('stat', directory),
        ('list', dice.choice(['', directory])),
        ('save', file, dice.choice(['wb', 'xb']), data), ('save', file, 'ab', data),
        ('replace', file, data), ('truncate', file, offset),
        ('chmod', file, dice.choice([0o600, 0o644, 0o755])), ('touch', file, offset),
        ('rename', file, dice.choice(FILES)), ('unlink', file),
        ('rename', directory, dice.choice(DIRECTORIES)), ('mkdir', directory), ('rmdir', directory),
    ])


def descriptor_step(dice, slot, data, offset):
    return dice.choice([
        ('write', slot, data), ('write', slot, data), ('pwrite', slot, data, offset),
        ('pread', slot, 400_000, 0), ('pread', slot, len(data), offset), ('fstat', slot),
        ('ftruncate', slot, offset), ('map', slot, data, offset), ('fsync', slot), ('close', slot),
    ])


def disturbs(step, local, opened):
    """Whether the second client's step would meet one of the documented differences."""
    name = step[0]
    path = f'{local}/{step[2 if name == "rename" else 1]}'
    inode = os.stat(path).st_ino if os.path.exists(path) else None
    flags = [flags for number, flags in opened.values() if number == inode]
    if name == 'truncate' or (name == 'save' and step[2] == 'wb'):
        return bool(flags)
    return name in ('replace', 'rename', 'unlink') and any(flags)


def main(seed, steps, local, mount, other_mount):
    dice = random.Random(int(seed))
    clients = [Client(f'process {n}', local, mount) for n in range(3)]
    second = Client('second client', local, other_mount)
    opened = {}
    for _ in range(int(steps)):
        data = dice.randbytes(dice.choice([1, 100, 4096, 5000, 140_000]))
        offset = dice.choice([0, dice.randrange(9000), dice.randrange(200_000)])
        client, slot, kind = dice.choice(clients), dice.randrange(2), dice.random()
        if kind < 0.2:
            step = path_step(dice, data, offset)
            for holder, held in opened:
                holder.do('fsync', held)
            if not disturbs(step, local, opened):
                second.do(*step)
        elif kind < 0.45:
            client.do(*path_step(dice, data, offset))
        elif (client, slot) in opened:
            step = descriptor_step(dice, slot, data, offset)
            client.do(*step)
            if step[0] == 'close':
                del opened[client, slot]
        else:
            flags = dice.choice(OPENINGS)
            if client.do('open', slot, dice.choice(FILES), flags) is None:
                opened[client, slot] = client.both('inode', slot)[0], flags
    for holder, held in opened:
        holder.do('close', held)
    for client in clients[0], second:
        for file in FILES:
            client.do('stat', file)
            client.do('read', file)
        for directory in [''] + DIRECTORIES:
            client.do('list', directory)
    print(steps, 'steps agree')


if __name__ == '__main__':
    main(*sys.argv[1:])
