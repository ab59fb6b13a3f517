#!/usr/bin/env bash
# Builds static release archives and their checksums.
# usage: scripts/release.sh [VERSION [FOLDER]]; the defaults are git's description and dist.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
version=${1:-$(git -C "$root" describe --tags --always --dirty)}
mkdir -p "${2:-$root/dist}"
out=$(cd "${2:-$root/dist}" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

cd "$root"
archives=()
for os in linux darwin windows; do
  for arch in amd64 arm64; do
    name=mgsim-$version-$os-$arch
    mkdir "$stage/$name"
    CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath \
      -ldflags "-s -w -X mgsim/internal/base/version.release=$version" -o "$stage/$name/" ./cmd/mgsim
    cp -R README.md LICENSE docs "$stage/$name/"
    if [[ $os == windows ]]; then
      archives+=("$name.zip")
      rm -f "$out/$name.zip"
      (cd "$stage" && zip -qr "$out/$name.zip" "$name")
    else
      archives+=("$name.tar.gz")
      tar -C "$stage" -czf "$out/$name.tar.gz" "$name"
    fi
  done
done

cd "$out"
if command -v sha256sum >/dev/null; then sum=(sha256sum); else sum=(shasum -a 256); fi
"${sum[@]}" "${archives[@]}" | tee SHA256SUMS
