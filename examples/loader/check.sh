#!/bin/sh
# Runs a loader on each file of a table, and fails if any result differs from its row.
# Usage: sh check.sh LOADER TABLE SCRATCH_FOLDER

rows=0 passed=0
while read -r file status core octets message || [ -n "$file" ]; do
  case $file in '' | '#'*) continue ;; esac
  rm -f "$3/loader.state" "$3/loader.bridge"
  # Warnings go into $printed too, so any warning fails the row.
  printed=$(${ASM_EMU:-asm-emu} --target chip32 "$1" --data-json data.json --slot "1=$file" --whole-messages \
    --state "$3/loader.state" --dump-bridge "0x10000000,6=$3/loader.bridge" 2>&1 < /dev/null)
  got="$? $(sed 's/.*"core":\([^,]*\).*/\1/' "$3/loader.state") $(od -An -tx1 "$3/loader.bridge" | tr -d ' ') $printed"
  rows=$((rows + 1))
  if [ "$got" = "$status $core $octets $message" ]; then
    passed=$((passed + 1))
  else
    printf '%s\n  expected: %s\n  got:      %s\n' "$file" "$status $core $octets $message" "$got"
  fi
done < "$2"
echo "$passed of $rows files give what the table says"
[ "$rows" -gt 0 ] && [ "$passed" -eq "$rows" ]
