# See make.sh.
H <- matrix(c(1, 1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 0, 1, 0, 0, 1, 1, 1, 0, 0, 1), 3, byrow = TRUE)
wide <- (outer(1:4, 1:48, function(i, j) (i^2 * j + j^2) %% 7) < 3) * 1
llr <- matrix(((1:21) * 37) %% 41 / 4 - 5, 3, byrow = TRUE)
for (name in c("H", "wide", "llr")) {
  x <- get(name)
  capture.output(print(x), file = paste0(name, "-r-print.txt"))
  write.csv(x, paste0(name, "-r.csv"))
  write.csv2(x, paste0(name, "-r-csv2.csv"))
  write.table(x, paste0(name, "-r-table.txt"))
}
capture.output(print(H > 0), file = "H-r-logical.txt")
capture.output(print(as.data.frame(llr)), file = "llr-r-frame.txt")
capture.output(print(as.vector(t(llr))), file = "llr-r-vector.txt")
write.csv(as.vector(t(llr)), "llr-r-vector.csv")
saveRDS(H, "refused-write.csv-r.rds")
