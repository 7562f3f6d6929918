#!/bin/sh
# install.sh install|uninstall, run by the Makefile, whose variables it reads.
set -eu

action=$1
for folder in "$PREFIX/" "$LIBDIR"; do
    case $folder in
    /*) ;;
    *) echo "PREFIX and LIBDIR must be absolute paths, not ${folder%/}" >&2 && exit 2 ;;
    esac
done
root=$DESTDIR$PREFIX
library_folder=$DESTDIR$LIBDIR
# Soufflé's names stay out of the system's folders, where Soufflé itself may be installed.
souffle_folder=$library_folder/ooddl
extractor=$root/share/ooddl
documents=$root/share/doc/ooddl

# A link to a source folder that is not installed beside the pages is reduced to its text.
print_document() {
    case $1 in
    *.md) sed -E 's,\[([^][]*)\]\((\.\./)*(bench|include|plugins)/[^)]*\),\1,g' "$1" ;;
    *) cat "$1" ;;
    esac
}

# put MODE TARGET COMMAND...: TARGET is what the command prints.
put() {
    mode=$1 target=$2
    shift 2
    if [ "$action" = uninstall ]; then
        rm -f "$target"
    else
        "$@" >"$scratch"
        install -D -m "$mode" "$scratch" "$target"
    fi
}

escape_for_pkg_config() {
    printf '%s\n' "$1" | sed 's/[\\ "#'\'']/\\&/g'
}

# Folders under the prefix are written so, which lets `pkg-config --define-prefix` move them.
print_pkg_config() {
    case $LIBDIR in
    "$PREFIX"/*) folder="\${prefix}${LIBDIR#"$PREFIX"}" ;;
    *) folder=$LIBDIR ;;
    esac
    cat <<END
prefix=$(escape_for_pkg_config "$PREFIX")
includedir=\${prefix}/include
libdir=$(escape_for_pkg_config "$folder")
plugindir=\${libdir}/ooddl
souffledir=\${libdir}/ooddl

Name: ooddl
Description: A demand-driven Datalog engine for program analysis
Version: $VERSION
Cflags: -I\${includedir}
Libs: -L\${libdir} -looddl
Libs.private: $LIBRARIES
END
}

print_manual() {
    help=$("$BUILD/$1" --help)
    printf '%s\n' "$help" | awk -f packaging/manual.awk - "packaging/$1.1.in"
}

scratch=$(mktemp)
trap 'rm -f "$scratch"' EXIT

for command in ooddl-query ooddl-souffle; do
    put 755 "$root/bin/$command" cat "$BUILD/$command"
    put 644 "$root/share/man/man1/$command.1" print_manual "$command"
done
put 755 "$extractor/ooddl-java" cat tools/ooddl-java
put 644 "$root/share/man/man1/ooddl-java.1" print_manual ooddl-java
for file in tools/JvmFacts.java tools/jvm/*.java; do
    put 644 "$extractor/${file#tools/}" cat "$file"
done
for file in libooddl.a "$SONAME" ooddl/maude.so; do
    put 644 "$library_folder/$file" cat "$BUILD/$file"
done
for file in include/*.h; do
    put 644 "$root/$file" cat "$file"
done
find include -name '*.h' | while IFS= read -r file; do
    put 644 "$souffle_folder/$file" cat "$file"
done
put 644 "$library_folder/pkgconfig/ooddl.pc" print_pkg_config
put 644 "$root/share/bash-completion/completions/ooddl-query" cat packaging/completion.bash
find LICENSE README.md docs examples oodl/library tools -type f ! -name '.*' | while IFS= read -r file; do
    put 644 "$documents/$file" print_document "$file"
done

if [ "$action" = install ]; then
    ln -sf "$SONAME" "$library_folder/libooddl.so"
    install -d -m 755 "$souffle_folder/bin"
    ln -sfr "$root/bin/ooddl-souffle" "$souffle_folder/bin/souffle"
    ln -sfr "$extractor/ooddl-java" "$root/bin/ooddl-java"
else
    rm -f "$library_folder/libooddl.so" "$souffle_folder/bin/souffle" "$root/bin/ooddl-java"
    # What others put there, such as a plug-in, stays.
    for folder in "$library_folder/ooddl" "$extractor" "$documents"; do
        [ ! -d "$folder" ] || find "$folder" -depth -type d -empty -delete
    done
fi

# The loader finds a library in /usr/local/lib only through its cache.
if [ -z "$DESTDIR" ] && [ "$(id -u)" -eq 0 ]; then
    PATH=$PATH:/sbin $LDCONFIG || echo "The loader's cache was not updated." >&2
fi
echo "ooddl $VERSION is ${action}ed: $root"
