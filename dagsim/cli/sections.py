"""A command whose help lists its many flags by purpose."""

import click

# A command shows the sections in which it has a flag, in this order.
_SECTIONS = {
    "The question": "--cause --outcome --from --to",
    "What you know": "--graph --knowledge --randomised --condition --cluster --d --b-min --sigma",
    "Time series": "--lags --time",
    "The columns": "--category --ordered --number --keep --drop --drop-missing",
    "The answer": "--out --details --probabilities --bootstrap --mark-open --all-nodes --methods "
    "--json --plot --plot-column",
    "The method": "--learner --option --linear --skip --no-adjust --seed --jobs",
    "Reading the file": "--header --decimal --not-missing --encoding --sheet --transpose "
    "--sample-size",
}


class SectionedCommand(click.Command):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        options = [x for x in self.get_params(context) if isinstance(x, click.Option)]
        records = {x.opts[0]: x.get_help_record(context) for x in options}
        for title, flags in (*_SECTIONS.items(), ("Other", " ".join(records))):
            rows = [record for flag in flags.split() if (record := records.pop(flag, None))]
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
