# Names the traces of some runs, for runs.mk. Its arguments are FACIL FOLDER SEED STATS STUDY OWN SHARED LINE...
#
# Each LINE, after the SHARED flags, gives a run for every combination of its values. SEED and STATS apply to those flags.
# The OWN flags are added as they stand, and win. STUDY is the name of the study that asks, if one does.
#
# For each run it prints one word: the trace, and then the flags as a shell needs them, with \037 for every space.
# If it cannot, it prints "!" and the cause.

BEGIN {
  facil = ARGV[1]; folder = ARGV[2]; seed = ARGV[3]; stats = ARGV[4]; study = ARGV[5]
  # A file system allows 255 bytes, and the name must leave room for its endings.
  LONGEST = 200
  for (line = 8; line < ARGC; line++) {
    flags = 0
    read(ARGV[7] " " ARGV[line], 0)
    read(ARGV[6], 1)
    combine(1)
  }
  print printed
}

function fail(cause) {
  print "! " (study == "" ? "a run" : "the study " study) " " cause
  exit
}

# The flag number f has a name[f], count[f] values in value[f, 1] and on, and is_own[f]. One that is overruled has no name.
function read(text, own,    words, total, w, word, f) {
  total = split_words(text, words)
  for (w = 1; w <= total; w++) {
    word = words[w]
    if (word ~ /^(-o|-h$|--(output|force|forecast|help)(=|$))/)
      fail("cannot take " word ", as it writes its own traces; `make -n` prints their commands, to run by hand")
    if (word == "--resume") continue
    if (word !~ /^--./) {
      if (w == 1) fail("has flags that begin with " word ", and not with --")
      value[flags, ++count[flags]] = word
      continue
    }
    match(word, /^--[^=]*/)
    f = find(substr(word, 3, RLENGTH - 2))
    if (f && !is_own[f] && name[f] == "start" && study != "") fail("has both " study ".start and --start; leave out one")
    if (f && !is_own[f]) name[f] = ""
    name[++flags] = substr(word, 3, RLENGTH - 2)
    is_own[flags] = own
    count[flags] = RLENGTH < length(word)
    value[flags, 1] = substr(word, RLENGTH + 2)
  }
}

# Spaces part the words, and quotes and backslashes work as in a shell. No other character is special.
function split_words(text, words,    total, at, letter, open, inside) {
  for (at = 1; at <= length(text); at++) {
    letter = substr(text, at, 1)
    if (open == "" && letter ~ /[ \t]/) { inside = 0; continue }
    if (!inside) { words[++total] = ""; inside = 1 }
    if (letter == open) open = ""
    else if (open == "" && letter ~ /['"]/) open = letter
    else if (letter == "\\" && (open == "" || open == "\"" && substr(text, at + 1, 1) ~ /["\\$`]/))
      words[total] = words[total] substr(text, ++at, 1)
    else words[total] = words[total] letter
  }
  if (open != "") fail("has a quote that is not closed")
  return total
}

function find(flag,    f) {
  for (f = 1; f <= flags; f++) if (name[f] == flag) return f
  return 0
}

# Chooses value[f, from[f]] to value[f, to[f]] for each flag from f on. --where must see all the parents at once.
function combine(f,    v) {
  if (f > flags) return run()
  from[f] = 1; to[f] = count[f]
  if (count[f] < 2 || is_own[f] || name[f] == "" || name[f] == "start" && find("where")) return combine(f + 1)
  for (v = 1; v <= count[f]; v++) {
    from[f] = to[f] = v
    combine(f + 1)
  }
}

function run(    start, f, trace) {
  start = find("start")
  parent = start && count[start] && is_trace(value[start, from[start]]) ? value[start, from[start]] : ""
  if (!find("beta-j") && parent == "") fail("needs " study ".beta-j")
  command = exact = spelt = former = ""
  lead("size", 15); lead("kappa", "1/2"); lead("beta-j", ""); lead("replicas", 100); lead("seed", 99)
  for (f = 1; f <= flags; f++)
    if (name[f] != "" && name[f] !~ /^(size|kappa|beta-j|replicas|seed)$/ && (name[f] != "keep" || is_own[f])) add(f)
  if ((f = find("keep")) && !is_own[f]) add(f)

  # The name spells out the flags. Where it cannot do so in full, it ends in their checksum.
  trace = encode(spelt)
  if (!is_plain(spelt) || length(trace) > LONGEST) {
    gsub(/[^-A-Za-z0-9.,+@_~]/, "-", trace)
    trace = substr(trace, 1, LONGEST - 11) "_" checksum("printf %s " quote(exact))
  }
  former = encode(former)
  if (former != trace && former ~ /^[-A-Za-z0-9.,+^@_~]*$/) rename(folder former ".trace", folder trace ".trace")
  gsub(/\t/, "'$'\\t''", command)
  gsub(/ /, "\037", command)
  printed = printed " " folder trace ".trace" command
}

# These flags come first. If one is not given, a branch takes its parent's value, and another run the `usual` one.
function lead(flag, usual,    f) {
  if ((f = find(flag))) return add(f)
  if (parent != "" && flag != "seed") { former = former " --" flag " " of_parent(flag); return }
  f = flags + 1
  name[f] = flag; value[f, 1] = usual; is_own[f] = 0; from[f] = to[f] = 1
  add(f)
}

# Adds a flag to the `command`, and to three forms of the run's identity: `exact`, `spelt` for its name, and the `former` one of
# release 0.3. That named a branch by its parent's bytes and by every flag that leads, and it allowed longer names.
function add(f,    v, word, words, names, old_names, is_file, is_usual) {
  for (v = from[f]; v <= to[f]; v++) {
    word = value[f, v]
    if (!is_own[f] && name[f] == "seed") word = seed word
    if (!is_own[f] && name[f] == "replicas") word = scaled(word)
    is_file = name[f] == "barriers" || name[f] == "start" && word != "empty" && word != "equilibrium"
    words = words (v == from[f] && word ~ /^-/ ? "=" : " ") quote(word)
    names = names " " (is_file ? identity(word) : word)
    old_names = old_names " " (!is_file ? word : is_own[f] ? "file" checksum("cat -- " quote(word)) : "?")
  }
  if (name[f] == "start" && to[f] > from[f]) words = " <(cat" words " )"
  command = command " " quote("--" name[f]) words
  is_usual = study != "" && !is_own[f] && name[f] names == "dynamics published"
  if (!is_usual || parent != "" && of_parent("dynamics") != "published") former = former " --" name[f] old_names
  if (is_usual && parent == "") return
  exact = exact " --" name[f] (is_file ? names : words)
  spelt = spelt " --" name[f] names
}

# A run with several replicas keeps two, so that it has errors.
function scaled(replicas,    rounded) {
  if (replicas !~ /^[0-9.]+(e[0-9]+)?$/) fail("has " replicas " replicas, which is no number")
  rounded = int(replicas * stats + 0.5)
  return sprintf("%.0f", rounded < 2 && replicas + 0 > 1 ? 2 : rounded < 1 ? 1 : rounded)
}

# What stands for a file in a name. A run of these rules is known by its own name, as it may not exist yet. Another trace
# is known by its events, whose bytes depend on the order of threads, and a table by its bytes.
function identity(file) {
  if (is_run(file)) return "run" checksum("printf %s " quote(substr(file, length(folder) + 1)))
  if (file == "-") fail("cannot read standard input; name a file")
  if (output("test -f " quote(file) " && echo yes") == "") fail("needs the file " file ", which is not there")
  if (!is_trace(file)) return "file" checksum("cat -- " quote(file))
  if (facts(file, "fingerprint") == "") fail("cannot read " file "; `facil info` says why")
  return "trace" checksum("printf %s " quote(facts(file, "fingerprint")))
}

function is_run(file) { return index(file, folder) == 1 && file ~ /seed@[0-9]/ }

function is_trace(file) {
  return is_run(file) || file !~ /^(-|empty|equilibrium)$/ && output("head -c 6 -- " quote(file) " 2> /dev/null | tr -cd A-Z") == "FACIL"
}

# The distinct values of one fact among a trace's runs.
function facts(file, fact,    lines) {
  lines = "printf %s " quote(output("{ " facil " info -- " quote(file) " 2> /dev/null; } | grep -E '^(size|kappa|dynamics|replicas|fingerprint):'"))
  return output(lines " | sed -n 's/^" fact ": *//p' | sort -u")
}

# The parent's value of a flag, for the former name. A study could not start from another then.
function of_parent(flag,    found) {
  found = is_own[find("start")] ? facts(parent, flag) : "?"
  return flag == "kappa" && found == "0.5" ? "1/2" : found
}

function rename(old, new) {
  system("for file in " old "*; do to=" new "${file#" old "}; [ ! -e $file ] || [ -e $to ] || mv $file $to; done")
}

function is_plain(flags) { return flags ~ /^[-A-Za-z0-9.,+^:\/ ]*$/ && flags !~ /over/ }

function encode(flags) {
  sub(/^ --/, "", flags); gsub(/ --/, "_", flags); gsub(/ /, "@", flags); gsub(/\//, "over", flags); gsub(/:/, "~", flags)
  return flags
}

function quote(word,    at, quoted) {
  if (word ~ /^[-A-Za-z0-9.,+^:\/_@][-A-Za-z0-9.,+^:\/_@~=]*$/) return word
  for (; (at = index(word, "'")); word = substr(word, at + 1)) quoted = quoted substr(word, 1, at - 1) "'\\''"
  return "'" quoted word "'"
}

function checksum(source,    sum) {
  split(output(source " 2> /dev/null | cksum"), sum, " ")
  return sum[1]
}

# What a command prints. Each is run once, as it may read a large file.
function output(shell,    text, lines) {
  if (!(shell in outputs)) {
    while ((shell | getline text) > 0) lines = lines (lines == "" ? "" : "\n") text
    close(shell)
    outputs[shell] = lines
  }
  return outputs[shell]
}
