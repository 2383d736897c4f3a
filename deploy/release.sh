#!/usr/bin/env bash
# Builds release archives and their checksums:
#   bash deploy/release.sh VERSION [FOLDER [OS/ARCH...]]
set -euo pipefail

version=${1:?usage: release.sh VERSION [FOLDER [OS/ARCH...]]}
folder=${2:-dist}
platforms=("${@:3}")
((${#platforms[@]})) || platforms=({linux,darwin,windows}/{amd64,arm64})

mkdir -p "$folder"
folder=$(cd "$folder" && pwd)
staging=$(mktemp -d)
trap 'rm -rf "$staging"' EXIT
cd "$(dirname "$0")/.."

archives=()
for platform in "${platforms[@]}"; do
	os=${platform%/*} arch=${platform#*/}
	name=chaos_${version}_${os}_$arch
	mkdir "$staging/$name"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch \
		go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$staging/$name/" ./cmd/chaos
	cp -R LICENSE README.md docs "$staging/$name"
	if [[ $os == windows ]]; then
		archive=$name.zip
		rm -f "$folder/$archive"
		(cd "$staging" && zip -qr "$folder/$archive" "$name")
	else
		archive=$name.tar.gz
		tar -czf "$folder/$archive" -C "$staging" "$name"
	fi
	archives+=("$archive")
	echo "$folder/$archive"
done

checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)
cd "$folder"
"${checksum[@]}" "${archives[@]}" >"chaos_${version}_checksums.txt"
