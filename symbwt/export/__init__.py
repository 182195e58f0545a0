"""Results come in, and go out as code, LaTeX, stored files, reports and figures.

This module is the one door through which a result's convenience methods, such as `save`, `export`
and `plot`, reach a later folder. A name is imported only when it is used.
"""

from typing import TYPE_CHECKING

from symbwt.core.lazy import lazy_names

if TYPE_CHECKING:
    from symbwt.export.basis.figure import plot_basis as plot_basis
    from symbwt.export.basis.figure import plot_held_out as plot_held_out
    from symbwt.export.basis.folder import export_basis as export_basis
    from symbwt.export.basis.text import basis_markdown as basis_markdown
    from symbwt.export.basis.text import held_out_markdown as held_out_markdown
    from symbwt.export.basis.text import standing as standing
    from symbwt.export.design_folder import export_design as export_design
    from symbwt.export.design_text import design_markdown as design_markdown
    from symbwt.export.filter_exports import bank_markdown as bank_markdown
    from symbwt.export.filter_exports import export_bank as export_bank
    from symbwt.export.latex.note import note_latex as note_latex
    from symbwt.export.latex.notebook import derivation_markdown as derivation_markdown
    from symbwt.export.latex.notebook import step_markdown as step_markdown
    from symbwt.export.latex.notebook import step_math as step_math
    from symbwt.export.lifting.folder import export_scheme as export_scheme
    from symbwt.export.lifting.latex import scheme_latex as scheme_latex
    from symbwt.export.lifting.summary import scheme_markdown as scheme_markdown
    from symbwt.export.points_text import points_markdown as points_markdown
    from symbwt.export.printers.escape import latex_text as latex_text
    from symbwt.export.printers.escape import markdown_text as markdown_text
    from symbwt.export.problem_files import export_problem as export_problem
    from symbwt.export.report.points_figure import plot_points as plot_points
    from symbwt.export.report.responses import plot_bank as plot_bank
    from symbwt.export.stored.basis_file import basis_record as basis_record
    from symbwt.export.stored.basis_file import save_basis as save_basis
    from symbwt.export.stored.design_file import design_record as design_record
    from symbwt.export.stored.design_file import save_design as save_design
    from symbwt.export.stored.filters import read_bank as read_bank
    from symbwt.export.stored.json_file import save_record as save_record
    from symbwt.export.tables import markdown_table as markdown_table
    from symbwt.export.tables import taps_markdown as taps_markdown
    from symbwt.problem.certifying.inversion import (
        inversion_certificate as inversion_certificate,
    )
    from symbwt.symbolic.exact_steps import exact_ladder as exact_ladder

__all__, __getattr__, __dir__ = lazy_names(__name__)
