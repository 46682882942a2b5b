#!/bin/sh
# Usage: write.sh FOLDER COMMAND
# Writes the files of FOLDER/commands.txt into FOLDER. The folder is named after a released commit, and
# COMMAND must be the `ottimo` that was built from that commit.
set -euf
cd "$(dirname "$0")"
while read -r name command arguments; do
    files=
    [ "$command" = mean ] || files="--multipliers $1/$name.multipliers.json --primal $1/$name.primal.json"
    "$2" "$command" $arguments $files --json >"$1/$name.json"
done <"$1/commands.txt"
