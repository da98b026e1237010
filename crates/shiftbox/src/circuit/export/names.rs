//! Makes a user's name safe to stand in generated code.

use super::language::Language;

/// Keywords of the four languages, names that the generated code uses, and functions that C compilers know.
const RESERVED: &str = "abort abs abstract acos alignas alignof always and as asin asm assert assign async atan auto \
    automatic await become begin bit bool box break buf byte case casex casez cbrt ceil cell char class config const \
    constexpr continue cos cosh crate deassign def default defparam del design disable do double dyn edge elif else \
    end endcase endfunction endmodule enum erf event except exit exp extern fabs false ffs final finally float floor \
    fma fn for force forever fork free from function gamma gen generate genvar global goto i if impl import in include \
    index initial inline inout input instance int integer is j0 j1 jn join lambda large let library linux localparam log \
    log2 logic long loop macro main malloc match medium memcpy memset mod module move mut n nan nand negedge nmos \
    nonlocal nor not nullptr or out output override parameter pass pmos posedge pow primitive printf priv pub putchar \
    puts raise range real ref reg register release remainder repeat restrict return rint rotl rotr round self short \
    signed sin sinh sizeof small specify sqrt static struct sum super switch table tan tanh task tests time tran tri \
    true trunc try trait type typedef typeof union unix unsafe unsigned unsized use v vectors virtual void volatile wait \
    wand where while wire with wor wrong x xnor xor y y0 y1 yield yn";

/// The functions that C compilers know without a header. Those of the first list also take each suffix.
const C_MATHEMATICS: &str = "acos acosh asin asinh atan atan2 atanh cabs cacos cacosh carg casin casinh catan catanh cbrt ccos \
    ccosh ceil cexp cimag clog clog10 conj copysign cos cosh cpow cproj creal csin csinh csqrt ctan \
    ctanh drem erf erfc exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot \
    ilogb isinf isnan j0 j1 jn ldexp lgamma llrint llround log log10 log1p log2 logb lrint lround modf \
    nan nearbyint nextafter nexttoward pow pow10 remainder remquo rint round roundeven scalb scalbln \
    scalbn signbit significand sin sincos sinh sqrt tan tanh tgamma trunc y0 y1 yn";
const C_SUFFIXES: [&str; 12] =
    ["", "f", "l", "f16", "f32", "f64", "f128", "f32x", "f64x", "d32", "d64", "d128"];
const C_LIBRARY: &str = "aligned_alloc alloca bcmp bcopy bzero calloc dcgettext dgettext execl execle execlp execv execve \
    execvp feclearexcept fegetenv fegetexceptflag fegetround feholdexcept feraiseexcept fesetenv \
    fesetexceptflag fesetround fetestexcept feupdateenv ffsimax ffsl ffsll fprintf fprintf_unlocked \
    fputc fputc_unlocked fputs fputs_unlocked fscanf fwrite fwrite_unlocked gamma_r gammaf_r gammal_r \
    gettext imaxabs isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct \
    isspace isupper iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct \
    iswspace iswupper iswxdigit isxdigit labs lgamma_r lgammaf_r lgammal_r llabs memchr memcmp memmove \
    mempcpy posix_memalign printf_unlocked putc putc_unlocked putchar_unlocked puts_unlocked realloc \
    rindex scanf snprintf sprintf sscanf stpcpy stpncpy strcasecmp strcat strchr strcmp strcpy strcspn \
    strdup strfmon strftime strlen strncasecmp strncat strncmp strncpy strndup strnlen strpbrk strrchr \
    strspn strstr toascii tolower toupper towlower towupper vfprintf vfscanf vprintf vscanf vsnprintf \
    vsprintf vsscanf";

/// The other keywords of Verilog and SystemVerilog.
const VERILOG: &str = "accept_on alias always_comb always_ff always_latch assume before bind bins binsof bufif0 bufif1 \
    chandle checker clocking cmos constraint context cover covergroup coverpoint cross dist endchecker \
    endclass endclocking endconfig endgenerate endgroup endinterface endpackage endprimitive endprogram \
    endproperty endsequence endspecify endtable endtask eventually expect export extends first_match \
    foreach forkjoin highz0 highz1 iff ifnone ignore_bins illegal_bins implements implies incdir inside \
    interconnect interface intersect join_any join_none liblist local longint macromodule matches \
    modport nettype new nexttime noshowcancelled notif0 notif1 null package packed priority program \
    property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand \
    randc randcase randsequence rcmos realtime reject_on rnmos rpmos rtran rtranif0 rtranif1 s_always \
    s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled soft \
    solve specparam string strong strong0 strong1 supply0 supply1 sync_accept_on sync_reject_on tagged \
    this throughout timeprecision timeunit tranif0 tranif1 tri0 tri1 triand trior trireg unique unique0 \
    until until_with untyped uwire var vectored wait_order weak weak0 weak1 wildcard within wone wreal";

/// A name that only one language reserves stays as it is in the others.
fn is_reserved(id: &str, language: Language) -> bool {
    let is_in = |list: &str, id: &str| list.split_whitespace().any(|word| word == id);
    is_in(RESERVED, id)
        || match language {
            Language::C => {
                let mut stems = C_SUFFIXES.iter().filter_map(|suffix| id.strip_suffix(suffix));
                is_in(C_LIBRARY, id) || stems.any(|stem| is_in(C_MATHEMATICS, stem))
            }
            Language::Verilog => is_in(VERILOG, id),
            Language::Rust | Language::Sage => false,
        }
}

/// A lower-case identifier that is valid and free in the language.
pub(super) fn identifier(name: &str, language: Language) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let id: String = words.collect::<Vec<_>>().join("_").to_ascii_lowercase().chars().take(48).collect();
    // The temporaries are x or t with a number, and C keeps the names that end in _t.
    let temporary = id
        .strip_prefix(['x', 't'])
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '_'));
    match id.chars().next() {
        None => "sbox".into(),
        Some(first) if first.is_ascii_digit() || temporary => format!("sbox_{id}"),
        Some(_) if id.ends_with("_t") || is_reserved(&id, language) => {
            format!("{id}_sbox")
        }
        Some(_) => id.trim_end_matches('_').into(),
    }
}

/// The name on one line of plain ASCII, with everything that could end a comment written as an escape.
pub(super) fn quoted(name: &str) -> String {
    let safe = |c: char| c.is_ascii_alphanumeric() || " _-+=.,()<>".contains(c);
    let escape = |c: char| if safe(c) { c.to_string() } else { format!("{{U+{:04X}}}", u32::from(c)) };
    let text: String = name.chars().take(80).map(escape).collect();
    // A line that starts with a user's word could be read as a directive, such as `synthesis` in Verilog.
    format!("\"{text}\"")
}
