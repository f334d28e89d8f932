# From lines of `facil info --json`, the table data/run_lengths.csv.

BEGIN {
  FS = "[:,]"
  print "size,kappa,beta_j,dynamics,revert,boundary,events_per_site,end"
}
{
  gsub(/[{}"]/, "")
  for (i = 1; i < NF; i += 2) run[$i] = $(i + 1)
  printf "%s,%s,%s,%s,%s,%s,%.3g,%.3g\n", run["size"], run["kappa"], run["beta_j"], run["dynamics"], run["revert"],
    run["boundary"], run["events"] / run["replicas"] / run["sites"], run["time_reached"]
}
