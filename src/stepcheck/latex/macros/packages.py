"""What the commands of common packages mean, in terms of plain LaTeX mathematics."""

from functools import cache

from stepcheck.latex.macros.definitions import read_definitions
from stepcheck.latex.macros.expansion import Macro, Macros

# These hold with or without their package, unless the author defines the name.
_STANDARD = r"""
\def\ensuremath#1{#1} \def\xspace{} \def\protect{} \def\relax{} \def\mathchoice#1#2#3#4{#1}
\def\m@th{} \def\@{}
\def\label#1{} \def\index#1{} \def\noalign#1{} \def\qedhere{}
\def\pause{} \def\hfil{} \def\hfill{}
\def\allowbreak{} \def\nobreak{} \def\bgroup{} \def\egroup{} \def\begingroup{} \def\endgroup{}
\def\string{} \def\hyperlink#1#2{#2} \def\hypertarget#1#2{#2}
\NewDocumentCommand\rotatebox{o m m}{\mbox{#3}}
\def\require#1{} \def\cssId#1#2{#2} \def\class#1#2{#2} \def\texorpdfstring#1#2{#1}
\def\lefteqn#1{#1} \def\shoveleft#1{#1} \def\shoveright#1{#1} \def\Aboxed#1{#1}
\def\mathclap#1{#1} \def\mathllap#1{#1} \def\mathrlap#1{#1} \def\shortintertext{\intertext}
\def\ArrowBetweenLines{\iff\\} \def\eqalign#1{\begin{aligned}#1\end{aligned}}
\def\displaylines#1{\begin{gathered}#1\end{gathered}}
\NewDocumentCommand\displaybreak{o}{} \NewDocumentCommand\MoveEqLeft{o}{}
\NewDocumentCommand\vspace{s m}{} \NewDocumentCommand\smash{o m}{{#2}}
\NewDocumentCommand\bbox{o m}{{#2}} \NewDocumentCommand\tcboxmath{o m}{\boxed{#2}}
\NewDocumentCommand\tcbhighmath{o m}{\boxed{#2}} \NewDocumentCommand\colorbox{o m m}{\mbox{#3}}
\NewDocumentCommand\raisebox{m o o m}{\mbox{#4}} \NewDocumentCommand\scalebox{m o m}{\mbox{#3}}
\NewDocumentCommand\resizebox{s m m m}{\mbox{#4}} \NewDocumentCommand\fcolorbox{m m m}{\mbox{#3}}

\NewDocumentCommand\uncover{d<> m}{#2}
\NewDocumentCommand\visible{d<> m}{#2} \NewDocumentCommand\onslide{d<>}{}
\NewDocumentCommand\alert{d<> m}{{#2}}

\NewDocumentCommand\nicefrac{o m m}{\frac{#2}{#3}} \NewDocumentCommand\sfrac{o m m}{\frac{#2}{#3}}
\def\flatfrac#1#2{\frac{#1}{#2}} \def\splitfrac#1#2{#1 #2} \def\splitdfrac#1#2{#1 #2}

\DeclarePairedDelimiter\abs{\lvert}{\rvert} \DeclarePairedDelimiter\norm{\lVert}{\rVert}
\DeclarePairedDelimiter\floor{\lfloor}{\rfloor} \DeclarePairedDelimiter\ceil{\lceil}{\rceil}
\DeclarePairedDelimiter\pqty{(}{)} \DeclarePairedDelimiter\bqty{[}{]}
\DeclarePairedDelimiter\Bqty{\{}{\}} \DeclarePairedDelimiter\vqty{\lvert}{\rvert}
\DeclarePairedDelimiter\expval{\langle}{\rangle} \DeclarePairedDelimiter\ket{\lvert}{\rangle}
\DeclarePairedDelimiter\bra{\langle}{\rvert}
\NewDocumentCommand\order{s m}{O\left(#2\right)}
\NewDocumentCommand\eval{s m}{\left. #2 \right|} \let\evaluated\eval
\NewDocumentCommand\vb{s m}{\mathbf{#2}} \NewDocumentCommand\va{s m}{\vec{#2}}
\NewDocumentCommand\qq{s m}{\quad\text{#2}\quad} \let\qqtext\qq
\NewDocumentCommand\mqty{d() o g}
  {\begin{pmatrix}\IfValueT{#1}{#1}\IfValueT{#2}{#2}\IfValueT{#3}{#3}\end{pmatrix}}
\def\qc{,\quad} \def\qand{\qq{and}} \def\qor{\qq{or}} \def\qif{\qq{if}} \def\qfor{\qq{for}}

\def\stepcheckorder#1{\IfValueT{#1}{^{#1}}}
\def\stepcheckderivative#1#2#3#4{\IfNoValueTF{#4}
  {\frac{#1\stepcheckorder{#2}}{#1 #3\stepcheckorder{#2}}}
  {\frac{#1\stepcheckorder{#2} #3}{#1 #4\stepcheckorder{#2}}}}
\NewDocumentCommand\dd{o}{\,\mathrm{d}\stepcheckorder{#1}} \let\dif\dd \let\differential\dd
\NewDocumentCommand\dv{s o m g}{\stepcheckderivative{\mathrm{d}}{#2}{#3}{#4}}
\let\derivative\dv \let\odv\dv
\NewDocumentCommand\pdv{s o m g g}{\IfNoValueTF{#5}
  {\stepcheckderivative{\partial}{#2}{#3}{#4}}{\frac{\partial^2 #3}{\partial #4 \partial #5}}}
\let\partialderivative\pdv \let\pderivative\pdv

\NewDocumentCommand\numprint{o m}{\num{#2}}
\NewDocumentCommand\ang{o m}{#2^\circ}
\NewDocumentCommand\SI{o m o m}{\num{#2}\,\text{#4}} \def\percent{\%}
\NewDocumentCommand\unit{O{} m}{#1\,\text{#2}}
\NewDocumentCommand\unitfrac{O{} m m}{#1\,\text{#2/#3}}
\NewDocumentCommand\qty{g g}
  {\IfValueT{#1}{\IfNoValueTF{#2}{\left\{#1\right\}}{\num{#1}\,\text{#2}}}}

\def\R{\mathbb{R}} \def\N{\mathbb{N}} \def\Z{\mathbb{Z}} \def\Q{\mathbb{Q}} \def\reals{\mathbb{R}}
"""
# Names that mean something else to other authors, and so need their package.
_PACKAGES = {
    "esdiff": r"\let\diff\dv \let\diffp\pdv",
    "diffcoeff": r"\let\diff\dv \let\diffp\pdv \let\dl\dd",
    "commath": r"\let\od\dv \let\dod\dv \let\tod\dv \let\pd\pdv \let\dpd\pdv \let\tpd\pdv "
    r"\let\del\pqty \let\sbr\bqty \let\cbr\Bqty \let\envert\abs",
    "cool": r"\let\pderiv\pdv \let\D\dv",
    "derivative": r"\let\odif\dd",
    "siunitx": r"\NewDocumentCommand\si{o m}{\,\text{#2}}",
    "physics": r"\let\ev\expval \let\quantity\qty \let\absolutevalue\abs \def\cross{\times}",
}


@cache
def _standard() -> dict[str, Macro]:
    macros = Macros({}, 1)
    read_definitions(_STANDARD, macros)
    return macros.meanings


def is_standard(command: str) -> bool:
    return command in _standard()


def standard_macros(limit: int) -> Macros:
    return Macros(_standard(), limit)


def use_package(name: str, macros: Macros) -> None:
    """A package adds only the names that the author has not defined."""
    if name in _PACKAGES:
        package = standard_macros(1)
        read_definitions(_PACKAGES[name], package)
        macros.meanings.update(
            {each: package.meanings[each] for each in package.declared - macros.declared}
        )
