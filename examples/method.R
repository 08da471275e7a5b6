# A learner in base R: order the columns by variance, then keep each significant earlier column.
# Arguments: the data's CSV file, the graph file to write, and the level of the tests.
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
data <- data[order(sapply(data, var))]

edges <- data.frame(parent = character(), child = character())
for (position in seq_along(data)[-1]) {
  fit <- lm(data[[position]] ~ ., data[seq_len(position - 1)])
  p_values <- summary(fit)$coefficients[-1, 4]
  parents <- names(data)[which(p_values < as.numeric(arguments[3]))]
  child <- rep(names(data)[position], length(parents))
  edges <- rbind(edges, data.frame(parent = parents, child = child))
}
write.csv(edges, arguments[2], row.names = FALSE)
