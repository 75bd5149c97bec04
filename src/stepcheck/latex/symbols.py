"""The relations and operations of LaTeX, amssymb and latexsym. None of them is ever a name."""

_NAMES = """
Bumpeq Join Leftarrow Lleftarrow Longleftarrow Lsh Rrightarrow Rsh Subset Supset Vdash Vvdash asymp
backepsilon backsim backsimeq because between blacktriangleleft blacktriangleright bowtie bumpeq
circeq circlearrowleft circlearrowright cong curlyeqprec curlyeqsucc curvearrowleft curvearrowright
dashv doteqdot downdownarrows downharpoonleft downharpoonright eqcirc eqsim eqslantgtr eqslantless
fallingdotseq frown gets gg ggg gnapprox gneq gneqq gnsim gtrapprox gtreqless gtreqqless gtrless
gtrsim gvertneqq hookleftarrow hookrightarrow impliedby leadsto leftarrow leftarrowtail
leftharpoondown leftharpoonup leftleftarrows leftrightarrow leftrightarrows leftrightharpoons
leftrightsquigarrow lessapprox lesseqgtr lesseqqgtr lessgtr lesssim ll lll lnapprox lneq lneqq lnsim
longleftarrow longleftrightarrow longmapsto looparrowleft looparrowright lvertneqq mapsto models
multimap nLeftarrow nLeftrightarrow nRightarrow nVDash nVdash ncong nearrow ngeq ngeqq ngeqslant
ngtr ni nleftarrow nleftrightarrow nleq nleqq nleqslant nless nmid not nparallel nprec npreceq
nrightarrow nshortmid nshortparallel nsim nsubseteq nsubseteqq nsucc nsucceq nsupseteq nsupseteqq
ntriangleleft ntrianglelefteq ntriangleright ntrianglerighteq nvDash nvdash nwarrow owns perp
pitchfork prec precapprox preccurlyeq preceq precnapprox precneqq precnsim precsim propto
rightarrowtail rightharpoondown rightharpoonup rightleftarrows rightleftharpoons rightrightarrows
rightsquigarrow risingdotseq searrow shortmid shortparallel smallfrown smallsmile smile sqsubset
sqsubseteq sqsupset sqsupseteq subset subseteq subseteqq subsetneq subsetneqq succ succapprox
succcurlyeq succeq succnapprox succneqq succnsim succsim supset supseteq supseteqq supsetneq
supsetneqq swarrow therefore thicksim trianglelefteq trianglerighteq twoheadleftarrow
twoheadrightarrow upharpoonleft upharpoonright upuparrows vDash varpropto vartriangle
vartriangleleft vartriangleright vdash xleftarrow xrightarrow Cap Cup amalg barwedge bigcirc
bigtriangledown bigtriangleup boxdot boxminus boxplus boxtimes cap circledast circledcirc
circleddash cup curlyvee curlywedge divideontimes dotplus doublebarwedge gtrdot intercal
leftthreetimes lessdot lhd ltimes oslash rhd rightthreetimes rtimes setminus smallsetminus sqcap
sqcup triangleleft triangleright unlhd unrhd uplus veebar wr bigcap bigcup bigodot bigoplus
bigotimes bigsqcup biguplus bigvee bigwedge coprod oint oiint idotsint angle measuredangle
sphericalangle backslash blacksquare complement exists nexists forall varnothing vdots ddots colon
Re Im arg deg det dim hom ker liminf limsup varliminf varlimsup atop of root over choose substack
bmod mod pmod pod frac binom sqrt int iint iiint sum prod lim sup inf partial nabla vec dots langle
rangle lfloor rfloor lceil rceil in notin neg land lor Rightarrow Leftrightarrow Pr matrix vmatrix
"""
OTHER_SIGNS = frozenset("\\" + name for name in _NAMES.split())
