#!/bin/sh
# Writes the Debian package; run by the Makefile, whose variables it reads. It needs no root.
set -eu
umask 022

architecture=$(dpkg --print-architecture)
package=$BUILD/ooddl_${VERSION}_$architecture.deb
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
root=$scratch/debian/ooddl

DESTDIR=$root sh packaging/install.sh install >/dev/null
(
    cd "$root"
    set -- usr/bin/ooddl-query usr/bin/ooddl-souffle "usr/lib/$SONAME" usr/lib/ooddl/*.so
    strip --strip-unneeded "$@"
    strip --strip-debug --enable-deterministic-archives usr/lib/libooddl.a
    gzip -9 --no-name usr/share/man/man1/*.1
    # Debian's tools look for the licence under this name.
    cp usr/share/doc/ooddl/LICENSE usr/share/doc/ooddl/copyright

    mkdir DEBIAN
    find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums
    echo "activate-noawait ldconfig" >DEBIAN/triggers
    echo "libooddl ${SONAME##*.} ooddl (>= $VERSION)" >DEBIAN/shlibs

    # dpkg-shlibdeps runs only in what looks like a source package.
    touch "$scratch/debian/control"
    linked=$(cd "$scratch" && for file; do echo "debian/ooddl/$file"; done | xargs dpkg-shlibdeps -O)

    # The prompt opens libedit when it starts, so no file names it as needed.
    cat >DEBIAN/control <<END
Package: ooddl
Version: $VERSION
Architecture: $architecture
Maintainer: $MAINTAINER
Installed-Size: $(du -sk --apparent-size usr | cut -f1)
Depends: ${linked#shlibs:Depends=}, libedit2, libffi8
Recommends: graphviz, libsqlite3-0, maude
Suggests: bash-completion, default-jdk-headless, libasm-java, libgmp-dev, pkg-config, zlib1g-dev
Section: devel
Priority: optional
Description: demand-driven Datalog engine for program analysis
 ooddl runs Datalog rules, Soufflé programs and OODL, an object-oriented
 language with fixpoints. It derives only what a query needs, and shows why an
 answer holds.
 .
 This package has the commands ooddl-query and ooddl-souffle, the C library with
 its headers, and the documentation. With /usr/lib/ooddl/bin on the PATH,
 ooddl-souffle takes the place of souffle. Graphviz draws proofs, and Maude runs
 --strategy=maude. With a JDK and libasm-java, ooddl-java turns jars into facts
 for the points-to, constant and interval analyses that come with ooddl.
END
)
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
