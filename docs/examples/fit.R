# Fits a simulated survey with Tagdrift, and reads the results. It needs `tagdrift` on the PATH, jsonlite and ncdf4.

# Runs a command and returns its JSON. Warnings go to the terminal, and a failure stops the script.
tagdrift <- function(...) {
  output <- system2("tagdrift", shQuote(c("--json", ...)), stdout = TRUE)
  if (!is.null(attr(output, "status"))) stop("tagdrift failed")
  jsonlite::fromJSON(output)
}

project <- "survey/project.ron"
invisible(tagdrift("sample", "skipjack-west", "survey"))
fit <- tagdrift("fit", project)
stopifnot(fit$converged)
m <- subset(fit$parameters, name == "M")
cat(sprintf("M: %.3f a month (%.3f to %.3f)\n", m$value, m$lower_95, m$upper_95))

closure <- tagdrift("what-if", project, "--close", "140,160,-6,4")
returns <- c(closure$scenario$predicted_recaptures, closure$baseline$predicted_recaptures)
cat(sprintf("Returns with the closure: %.0f of %.0f\n", returns[1], returns[2]))

first_quarter <- tagdrift("matrices", project)$matrices$shares[[1]]
cat(sprintf("Staying in zone 1, January to March: %.3f\n", first_quarter[1, 1]))

invisible(tagdrift("fields", project, "export", "survey/fields.nc"))
fields <- ncdf4::nc_open("survey/fields.nc")
in_region <- which(ncdf4::ncvar_get(fields, "region") == 1)
# The axes are longitude, latitude and time.
first_month <- function(name) mean(ncdf4::ncvar_get(fields, name)[, , 1][in_region])
cat(sprintf("D in region 1, first month: %.0f (standard error %.0f)\n", first_month("D"), first_month("D_se")))
cat(sprintf("Greatest F: %.3f a month\n", max(ncdf4::ncvar_get(fields, "F"), na.rm = TRUE)))
ncdf4::nc_close(fields)
