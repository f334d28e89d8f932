# From a dry run of make, the commands that call the program `facil`, as a user would type them.

{ sub(/^[ \t]+/, "") }
/\\$/ { sub(/ *\\$/, " "); start = start $0; next }
{ $0 = start $0; start = "" }
index($0, facil) > 0 {
  line = ""
  while ((at = index($0, facil)) > 0) {
    line = line substr($0, 1, at - 1) "facil "
    $0 = substr($0, at + length(facil))
  }
  line = line $0
  if (sub(/ --resume -o /, " -o ", line)) sub(/\.part( .*)?$/, "", line)
  print line
}
