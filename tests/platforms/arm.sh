#!/bin/sh
# Run the tests on 64-bit ARM, and so on the neon engine, under qemu on an x86 Debian machine.
# Needs root if a package is missing. Everything else goes into build/arm. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/../.."
unset PYTHONDONTWRITEBYTECODE # or each of the commands that the tests start would compile afresh
home=$PWD/build/arm
root=$home/root
bin=$home/venv/bin

sh tests/platforms/debian.sh qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross \
    libstdc++-12-dev-arm64-cross clang time zsh fish

# Unpack Debian's ARM packages into $root. apt gets a state of its own, apart from the machine's.
unpack() {
    mkdir -p "$home/apt/lists/partial" "$home/apt/archives/partial"
    : > "$home/apt/status"
    arm_apt() {
        apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
            -o APT::Sandbox::User="$(id -un)" -o Dir::Cache="$home/apt" -o Dir::State="$home/apt" \
            -o Dir::State::status="$home/apt/status" "$@"
    }
    arm_apt update
    arm_apt install --download-only --no-install-recommends "$@"
    for package in "$home"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$home/unpacked"
    done
    mv "$home/unpacked" "$root"
    rm -r "$home/apt"
}
[ -d "$root" ] || unpack python3.11 libpython3.11-dev libstdc++6 libzstd-dev libclang-rt-14-dev \
    libclang-common-14-dev

script() { # NAME < TEXT
    { echo '#!/bin/sh'; cat; } > "$bin/$1"
    chmod +x "$bin/$1"
}

# Linux cannot start an ARM program by itself, so a script stands for each. Python takes that
# script for its own executable, and so the programs that the tests start are emulated too.
mkdir -p "$bin"
echo "home = $root/usr/bin" > "$home/venv/pyvenv.cfg"
script emulate <<END
exec qemu-aarch64 -cpu neoverse-n1 -L "$root" "\$@"
END
script python <<END
exec "$bin/emulate" -0 "$bin/python" "$root/usr/bin/python3.11" "\$@"
END
script cc <<END
exec aarch64-linux-gnu-gcc --sysroot "$root" "\$@"
END
# The fuzzer and the sanitizers run on ARM too. Only the leak checker cannot work under qemu.
# clang goes by its full path, because ccache would search the PATH and find this script again.
resources=$(/usr/bin/clang -print-resource-dir)
script clang <<END
/usr/bin/clang --target=aarch64-linux-gnu -resource-dir "$root$resources" "\$@" || exit
case " \$* " in *" -c "*) exit ;; esac
for program; do :; done # the last argument
mv "\$program" "\$program.arm"
printf '#!/bin/sh\nASAN_OPTIONS=detect_leaks=0 exec "$bin/emulate" "\$0.arm" "\$@"\n' > "\$program"
chmod +x "\$program"
END

# The machine's own pip fetches the ARM wheels, because it is many times faster.
python3 -m venv "$home/host"
python3 - > "$home/wanted.txt" <<END
import tomllib
with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
project, builder = settings["project"], settings["build-system"]["requires"]
print(*builder, *project["dependencies"], *project["optional-dependencies"]["test"], sep="\n")
END
if ! cmp -s "$home/wanted.txt" "$home/installed.txt"; then
    rm -rf "$home/venv/lib"
    "$home/host/bin/pip" install --quiet --requirement "$home/wanted.txt" --only-binary :all: \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 --python-version 3.11 \
        --target "$home/venv/lib/python3.11/site-packages"
    cp "$home/wanted.txt" "$home/installed.txt"
fi

printf '[build]\nbuild_base = %s\n' "$home/objects" > "$home/setup.cfg"
rm -rf "$home/objects"
DIST_EXTRA_CONFIG=$home/setup.cfg CC=$bin/cc \
    "$home/host/bin/pip" --python "$bin/python" install --quiet --no-deps --no-build-isolation .
if ! HUFFPRESS_ENGINE=neon "$bin/huffpress" --version; then
    echo "The kernel did not build. Run again with PIP_VERBOSE=2 to see why." >&2
    exit 1
fi

exec "$bin/python" -P -m pytest --numprocesses auto "$@"
