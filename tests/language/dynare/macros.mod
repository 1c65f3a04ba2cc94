@#define names = ["a", "b", "c"]
@#define word = "hello"
@#define scale(x, y) = x*y + 1
@#define pairs = [1, 2] * ["u", "v"]
@#define long = 1 + \\
    2
@{1:2:7} @{5:-2:1} @{3:1} @{0:0.25:1} @{1/3} @{1e20} @{2^-1} @{-2^2} @{7 - 2 - 1} @{long}
@{names[2]} @{names[2:3]} @{word[2:4]} @{length(names)} @{isempty([])} @{sum(1:4)}
@{pairs} @{[1, 2]^2} @{[1, 2] | [2, 3]} @{[1, 2, 3] & [3, 2]} @{[1, 2, 3] - [2]} @{[1] + [1]}
@{[i^2 for i in 1:4 when mod(i, 2) == 0]} @{[i in 1:5 when i > 3]} @{[s + "x" for (i, s) in pairs]}
@{"a" in names} @{!true || 1 < 2 && 2 != 2} @{"a" < "b"} @{defined(names)} @{defined(other)}
@{(string) 2 + "x"} @{(real) "2.5"} @{(bool) 0} @{(array) 1} @{(tuple) [1, 2]} @{1 == 1.0}
@{scale(2, 3)} @{max(1, 2)} @{floor(-1.5)} @{round(2.5)} @{mod(-7, 3)} @{normcdf(0)} @{ln(1)}
@{isreal(1)} @{isstring("")} @{isarray(names)} @{istuple((1, 2))} @{isboolean(1)}
@#for (i, s) in pairs when i > 1
    @#if s == "u"
first_@{s}@{i}
    @#elseif s == "v" // a remark
second_@{s}@{i}
    @#else
never
    @#endif
@#endfor
@#ifndef other
undefined
@#endif
@#ifdef names
defined
@#endif
