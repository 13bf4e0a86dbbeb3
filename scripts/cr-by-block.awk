# Prints the mean CR percentage of each block, from the CSV of `first analyze --by block`.
{ sub(/\r$/, "") }
NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
{ block = $column["block"]; sum[block] += $column["cr_percent"]; subjects[block]++ }
END {
    print "\nBlock  CR percentage, on paired trials"
    for (block = 1; block in sum; block++)
        printf "%5d  %3.0f  %s\n", block, sum[block] / subjects[block],
            substr("####################", 1, sum[block] / subjects[block] / 5 + 0.5)
}
