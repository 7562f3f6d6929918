#!/bin/sh
# embed.sh FILE...: prints the table of oodl/shipped.h, in C, for these files of oodl/library/.
set -eu

echo '#include "oodl/shipped.h"'
echo 'const Source shipped_sources[] = {'
for file; do
    echo "{SHIPPED_PREFIX \"${file#oodl/library/}\", \"\""
    od -An -v -to1 "$file" | sed 's/ /\\/g; s/.*/"&"/'
    echo ", $(wc -c <"$file"), 0},"
done
echo '{0}};'
