#!/bin/sh
# Writes the source archive; run by the Makefile, whose variables it reads. The same sources give
# the same bytes, whether they lie in a clone or were unpacked from such an archive.
set -eu

name=ooddl-$VERSION
mkdir -p "$BUILD"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

if ! { [ -e .git ] && git ls-files -z; }; then
    find . \( -path ./build -o -samefile "$BUILD" -o -name .git -o -name __pycache__ \
        -o -name .mypy_cache \) -prune -o ! -type d -printf '%P\0'
fi >"$scratch/files"
LC_ALL=C sort -z -o "$scratch/files" "$scratch/files"

tar --create --file="$scratch/$name.tar" --format=gnu --transform="s|^|$name/|S" \
    --owner=0 --group=0 --numeric-owner --mode=u+rw,go=u-w --mtime="@$SOURCE_DATE_EPOCH" \
    --hard-dereference --null --files-from="$scratch/files"
gzip -9 --no-name "$scratch/$name.tar"
mv "$scratch/$name.tar.gz" "$BUILD"
echo "$BUILD/$name.tar.gz"
