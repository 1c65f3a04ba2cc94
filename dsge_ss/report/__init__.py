"""One self-contained HTML page about an estimated model, with its tables and figures beside it.

The package's modules are private. Inside the library, other pages are built from them::

    folder = Folder(out, overwrite=False)      # report.folder; refuses now, before the long work
    page = Page("Title", folder)               # report.page
    page.verdict("Converged?", "Yes.", "good")
    with page.section("Responses") as section:  # An error here is explained on the page.
        section.paragraph("Text, which is always escaped.")
        section.table("responses", frame, "A caption.")
        section.figure("responses", frame.plot(), "A caption.")
    subject = Subject(results_or_posterior, rng=1)   # report.subject
    sections.estimates(page, subject)                # report.sections: the standard sections
    page.write(seed=1, inputs=[describe_file(path)], settings={"draws": 1000})

Without a page, use `Folder.add_table`, `Folder.add_figure` and `Folder.write`. Nothing reaches the
disk before ``write``. A sampler's store may live in ``folder.store``.
"""

__all__: list[str] = []
