//! Random programs with destinations. Each keeps a list of the linear variables that it still owes,
//! and works it off in one of many ways. A near miss takes one wrong step, which may be harmless.

use fastrand::Rng;

pub const PRELUDE: &str = "\
    let put : 'a dest -o 'a -> unit = fun d x -> d <| x \
    let pass : 'a -o 'a = fun x -> x \
    let run : (unit -> unit) -o unit = fun k -> k () \
    let flips = ref 0 let flip () = incr flips; (!flips * 7 / 5) mod 2 = 0 \
    let read value = assert (compare [ value ] [ value ] = 0) \
    let later = ref ignore \
    let attempt f = for _ = 1 to 12 do (try f () with Exit -> ()); (try !later () with Exit -> ()); later := ignore done";

#[derive(Clone)]
enum Data {
    Int,
    Pair(Box<Data>, Box<Data>),
    List(Box<Data>),
    Ur(Box<Data>),
}

#[derive(Clone)]
enum Duty {
    Fill(String, Data),
    Call(String),
}

impl Duty {
    fn name(&self) -> &str {
        let (Duty::Fill(name, _) | Duty::Call(name)) = self;
        name
    }

    fn renamed(&self, name: &str) -> Duty {
        match self {
            Duty::Fill(_, data) => Duty::Fill(name.to_owned(), data.clone()),
            Duty::Call(_) => Duty::Call(name.to_owned()),
        }
    }

    /// The shortest way to do it.
    fn done(&self) -> String {
        match self {
            Duty::Fill(name, data) => format!("{name} <| {}", value(data)),
            Duty::Call(name) => format!("{name} ()"),
        }
    }
}

fn value(data: &Data) -> String {
    match data {
        Data::Int => "1".to_owned(),
        Data::Pair(left, right) => format!("({}, {})", value(left), value(right)),
        Data::List(item) => format!("[ {} ]", value(item)),
        Data::Ur(inner) => format!("Ur ({})", value(inner)),
    }
}

pub struct Program {
    /// An expression of type `unit`, on one line.
    pub text: String,
    pub is_near_miss: bool,
}

pub fn program(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let may_slip = rng.u8(..3) > 0;
    let mut writer = Writer { rng, names: 0, may_slip, slipped: false };
    Program { text: writer.alloc(Vec::new(), 5), is_near_miss: writer.slipped }
}

struct Writer {
    rng: Rng,
    names: u32,
    may_slip: bool,
    slipped: bool,
}

impl Writer {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn data(&mut self, depth: u32) -> Data {
        match self.rng.u8(..if depth == 0 { 1 } else { 5 }) {
            0 => Data::Int,
            1 => Data::List(Box::new(self.data(depth - 1))),
            2 => Data::Ur(Box::new(self.data(depth - 1))),
            _ => Data::Pair(Box::new(self.data(depth - 1)), Box::new(self.data(depth - 1))),
        }
    }

    fn alloc(&mut self, mut duties: Vec<Duty>, fuel: u32) -> String {
        let dest = self.name();
        duties.push(Duty::Fill(dest.clone(), self.data(2)));
        format!("read (alloc {dest} -> {})", self.work(duties, fuel))
    }

    fn work(&mut self, mut duties: Vec<Duty>, fuel: u32) -> String {
        if duties.is_empty() || fuel == 0 {
            return format!(
                "({}())",
                duties.iter().map(|duty| duty.done() + "; ").collect::<String>()
            );
        }
        self.rng.shuffle(&mut duties);
        if self.may_slip && !self.slipped && self.rng.u8(..3) == 0 {
            self.slipped = true;
            return format!("({})", self.wrong_step(duties, fuel - 1));
        }
        let step = if self.rng.bool() {
            self.one_duty(duties, fuel - 1)
        } else {
            self.control(duties, fuel - 1)
        };
        format!("({step})")
    }

    fn one_duty(&mut self, mut duties: Vec<Duty>, fuel: u32) -> String {
        let duty = duties.remove(0);
        let (old, new, other) = (duty.name(), self.name(), self.name());
        let fill = |name: &str, data: &Data| Duty::Fill(name.to_owned(), data.clone());
        let (step, owed) = match (&duty, self.rng.u8(..8)) {
            (_, 0) => (format!("let {new} = pass {old} in"), vec![duty.renamed(&new)]),
            (_, 1) => {
                let body = format!("let a, b = i <| (_, _) in b <| {old}; a <| 2");
                (
                    format!("let {other}, {new} = alloc i -> {body} in read ({other} + 1);"),
                    vec![duty.renamed(&new)],
                )
            }
            (Duty::Fill(_, data), 2) => (format!("put {old} ({});", value(data)), vec![]),
            (Duty::Fill(_, Data::Pair(left, right)), _) => (
                format!("let {new}, {other} = {old} <| (_, _) in"),
                vec![fill(&new, left), fill(&other, right)],
            ),
            (Duty::Fill(_, list @ Data::List(item)), _) => (
                format!("let {new}, {other} = {old} <| _ :: _ in"),
                vec![fill(&new, item), fill(&other, list)],
            ),
            (Duty::Fill(_, Data::Ur(inner)), _) => {
                (format!("let {new} = {old} <| Ur _ in"), vec![fill(&new, inner)])
            }
            (Duty::Call(_), 3..6) => (format!("run {old};"), vec![]),
            _ => (duty.done() + ";", vec![]),
        };
        duties.extend(owed);
        format!("{step} {}", self.work(duties, fuel))
    }

    fn control(&mut self, mut duties: Vec<Duty>, fuel: u32) -> String {
        let choice = self.rng.u8(..6);
        if choice < 2 {
            let other = if choice == 0 {
                self.work(duties.clone(), fuel / 2)
            } else {
                "raise Exit".to_owned()
            };
            return format!("if flip () then {} else {other}", self.work(duties, fuel));
        }
        let some = duties.split_off(self.rng.usize(..duties.len()));
        let step = match choice {
            2 => self.alloc(some, fuel) + ";",
            3 => format!(
                "(try {} with Exit -> ()); {};",
                self.alloc(Vec::new(), fuel / 2),
                self.work(some, fuel)
            ),
            _ => {
                let closure = self.name();
                duties.push(Duty::Call(closure.clone()));
                format!("let {closure} () = {} in", self.work(some, fuel))
            }
        };
        format!("{step} {}", self.work(duties, fuel))
    }

    fn wrong_step(&mut self, mut duties: Vec<Duty>, fuel: u32) -> String {
        let duty = duties.remove(0);
        let (old, done) = (duty.name(), duty.done());
        let copy = duty.renamed("c").done();
        let escape = |stored: &str, finish: &str| {
            format!("{done}; let c = alloc o -> read (alloc i -> {stored}) in {finish}")
        };
        let step = match self.rng.u8(..22) {
            0 => "()".to_owned(),
            1 => format!("{done}; {done}"),
            2 => format!("if flip () then {done}"),
            3 => format!("for _ = 1 to !flips mod 3 do {done} done"),
            4 => format!("try (if flip () then raise Exit); {done} with Exit -> ()"),
            5 => format!("let _, _ = ({old}, 1) in ()"),
            6 => format!("let (Ur c) = Ur {old} in {copy}; {copy}"),
            7 => format!("let k () = {done} in k (); k ()"),
            8 => format!("later := (fun () -> {done})"),
            9 => format!("later := (fun () -> if flip () then ({done}; raise Exit)); {done}"),
            10 => format!("let l = lazy ({done}) in if flip () then Lazy.force l"),
            11 => format!("let (a as c) = {old} in {copy}; {}", duty.renamed("a").done()),
            12 => format!("match () with () when ({done}; flip ()) -> () | () -> {done}"),
            13 => format!("let (Ur c) = alloc i -> (i <| Ur _) <| {old} in {copy}; {copy}"),
            14 => format!("List.iter (fun c -> {copy}; {copy}) [ {old} ]"),
            15 => escape("o <| i", "c <| 1"),
            16 => escape("o <| (fun () -> i <| 1)", "c ()"),
            17 => escape(
                "let j = pass i in pass o <| Some j",
                "match c with Some c -> c <| 1 | None -> ()",
            ),
            18 => format!(
                "{done}; let c, n = alloc i -> let a, b = i <| (_, _) in a <| b in read n; c <| 1"
            ),
            // These only look wrong.
            19 => format!("if flip () then ({done}; raise Exit); {done}"),
            20 => format!("match ({old}, flip ()) with c, true -> {copy} | _ -> raise Exit"),
            _ => format!("let c, n = pass ({old}, 1) in read (n + n); {copy}"),
        };
        format!("({step}); {}", self.work(duties, fuel))
    }
}
