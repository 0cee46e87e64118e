#!/bin/sh
# huffpress between other programs: in a pipe, under tar and under sort.
set -eu
examples=$(dirname "$0")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

huffpress compress < "$examples/sample.txt" | huffpress decompress | cmp - "$examples/sample.txt"
echo "pipe: the same bytes came out"

tar -I huffpress -cf "$work/sample.tar.huf" -C "$examples" sample.txt
tar -I huffpress -xf "$work/sample.tar.huf" -C "$work"
cmp "$work/sample.txt" "$examples/sample.txt"
echo "tar: the same file came out"

# With so little memory, sort spills to temporary files and compresses them.
seq 30000 -1 1 | sort -n -S 256K --compress-program=huffpress > "$work/sorted"
seq 30000 | cmp - "$work/sorted"
echo "sort: the numbers came out in order"
