# Of the rows that differ in max_rate alone, the one with the highest, and with that column left out.
BEGIN { FS = "," }
NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
{
  point = $at["beta_j"] "," $at["dynamics"] "," $at["start"]
  rate = $at["max_rate"] == "none" ? 1e99 : $at["max_rate"] + 0
  if (!(point in row)) order[++count] = point
  else if (rate < highest[point]) next
  highest[point] = rate
  row[point] = $1
  for (i = 2; i <= NF; i++) if (i != at["max_rate"]) row[point] = row[point] "," $i
}
END { for (i = 1; i <= count; i++) print row[order[i]] }
