//! Synthesisable Verilog: one combinational module a function, and a test bench.

use super::Module;
use super::words::{Statement, Syntax, statements};

pub(super) fn write(module: &Module) -> String {
    let (n, top) = (module.n, module.n - 1);
    let constants = [format!("{{{n}{{1'b0}}}}"), format!("{{{n}{{1'b1}}}}")];
    let syntax = Syntax { not: "~", constants: [&constants[0], &constants[1]], index: "" };
    let line = |statement: Statement| match statement {
        Statement::Rotate { name, source, by } => {
            format!("    wire [{top}:0] {name} = {{{source}[{}:0], {source}[{top}:{by}]}};\n", by - 1)
        }
        Statement::Compute { name: Some(name), formula } => {
            format!("    wire [{top}:0] {name} = {formula};\n")
        }
        Statement::Compute { name: None, formula } => format!("    assign y = {formula};\n"),
    };
    let mut code = module.comment("//");
    for function in &module.functions {
        let (name, about) = (&function.name, function.about.replace('`', ""));
        code += &format!(
            "\n// {about}\nmodule {name} (\n    input  wire [{top}:0] x,\n    output wire [{top}:0] y\n);\n"
        );
        code.extend(statements(&function.circuit, n, &syntax).into_iter().map(line));
        code += "endmodule\n";
    }
    code + &test_bench(module)
}

fn test_bench(module: &Module) -> String {
    let (name, upper, n, top) = (&module.name, module.name.to_uppercase(), module.n, module.n - 1);
    let check = |(x, y): &(crate::State, crate::State)| {
        format!("        check({n}'h{:x}, {n}'h{:x});\n", x.to_number(), y.to_number())
    };
    let checks: String = module.vectors.iter().map(check).collect();
    let (inverse, undone) = match module.functions.get(1) {
        Some(inverse) => {
            (format!("    wire [{top}:0] z;\n    {} backward (.x(y), .y(z));\n", inverse.name), " || z !== x")
        }
        None => (String::new(), ""),
    };
    format!(
        "
`ifdef {upper}_TEST
// Test vectors. Simulated with -D{upper}_TEST, this file prints PASS when they all hold.
module {name}_test;
    reg  [{top}:0] x;
    wire [{top}:0] y;
    {name} forward (.x(x), .y(y));
{inverse}    reg wrong = 0;

    task check(input [{top}:0] given, input [{top}:0] expected);
        begin
            x = given;
            #1 wrong = wrong || y !== expected{undone};
        end
    endtask

    initial begin
{checks}        $display(\"%s\", wrong ? \"FAIL\" : \"PASS\");
    end
endmodule
`endif
"
    )
}
