//! Which pins of a cell with no model are clocks or asynchronous controls.
//!
//! The tables go by type alone, since a module of gates and I/O registers shows no family. A reset that
//! a parameter can make asynchronous always counts.

use super::lists;
use crate::netlist::{Direction, Instance, Pin};

/// Types and all their sensitive pins, where the guess would take data or synchronous pins too. The
/// first row that fits holds.
const EXACT: &[(&str, &str)] = &[
    // Yosys
    ("$adff $adffe $memrd $memrd_v2 $fsm", "CLK ARST"),
    ("$dff $dffe $sdff $sdffe $sdffce $memwr $memwr_v2", "CLK"),
    ("$aldff $aldffe", "CLK ALOAD AD"),
    ("$dffsr $dffsre $sr", "CLK SET CLR"),
    ("$dlatch $adlatch $dlatchsr", "EN ARST SET CLR"),
    ("$mem $mem_v2", "RD_CLK WR_CLK RD_ARST"),
    ("$print $check", "TRG"),
    // iCE40
    ("SB_RAM40_4K* ICESTORM_RAM", "RCLK RCLKN WCLK WCLKN"),
    ("SB_IO SB_GB_IO SB_IO_I3C SB_IO_OD", "INPUT_CLK OUTPUT_CLK INPUTCLK OUTPUTCLK LATCH*"),
    ("SB_MAC16", "CLK IRST* ORST*"),
    // ECP5
    ("MULT18X18D ALU54B", "CLK* RST*"),
    ("TRELLIS_COMB", "WCK"),
    ("TRELLIS_SLICE", "CLK LSR WCK"),
    ("CCU2C CCU2D", ""),
    // Gowin
    ("MULTALU* MULTADDALU*", "CLK RESET"),
    // Xilinx
    ("DSP48 DSP48E*", "CLK"),
    ("DSP48A*", "CLK RST*"),
    ("RAMB16BWER RAMB8BWER", "CLK* RST*"),
    ("RAMB18E* RAMB36E*", "CLK* SLEEP"),
    ("FDRE FDRE_1 FDSE FDSE_1 FDRSE FDRSE_1", "C"),
    ("FDDRRSE IFDDRRSE OFDDRRSE OFDDRTRSE", "C0 C1"),
];

/// Types and the sensitive pins that the guess may miss. Every row that fits holds.
const FURTHER: &[(&str, &str)] = &[
    // Yosys's gates, which have no model when a pin is open
    ("$_DLATCH*", "E S"),
    ("$_ALDFF*", "L AD"),
    ("$_SR_*", "S"),
    // iCE40
    ("SB_PLL40_*", "EXTFEEDBACK DYNAMICDELAY BYPASS LATCHINPUTVALUE"),
    ("SB_SPRAM256KA", "STANDBY SLEEP POWEROFF"),
    ("SB_WARMBOOT", "BOOT"),
    ("SB_I2C SB_SPI", "SCLI SDAI SCKI SCSNI"),
    // ECP5
    ("EHXPLL*", "PHASESTEP PHASELOADREG STDBY PLLWAKESYNC"),
    ("DELAYF DLLDELD", "LOADN MOVE"),
    ("DLLDELD", "A"),
    ("DQSBUFM", "DQSI RDLOADN RDMOVE WRLOADN WRMOVE PAUSE"),
    ("IDDRX2DQA ODDRX2DQ* TSHX2DQ*", "DQS*"),
    ("DDRDLLA DDRDLL", "UDDCNTLN UPDNCNTL FREEZE STOP"),
    ("ECLKSYNCB ECLKBRIDGECS DCCA DCSC PCSCLKDIV PUR", "*"),
    ("DTR", "STARTPULSE"),
    // Gowin
    ("DLE DLNE DLCE DLNCE DLPE DLNPE", "CE"),
    ("DQCE DCE DHCE DHCEN DHCENC DCS BUFS", "*"),
    ("OSCZ OSCF OSCO OSCA OSCB", "OSCEN"),
    ("rPLL PLLVR PLL PLLA", "FBDSEL IDSEL ODSEL* MDSEL* PSDA FDLY DUTYDA VREN PLLPWD PSPULSE"),
    ("DQS", "DQSIN RLOADN RMOVE WLOADN WMOVE HOLD"),
    ("DLLDLY", "LOADN MOVE"),
    ("IODELAY OSIDES32 OSIDES64", "SDTAP* VALUE*"),
    ("FLASH96K", "PW PE OE"),
    ("FLASH256K FLASH608K FLASH64K*", "XE YE SE ERASE PROG NVSTR SLEEP"),
    // Xilinx
    ("FDDRCPE IFDDRCPE OFDDRCPE OFDDRTCPE IDDR2 ODDR2", "C0 C1 S"),
    ("AND2B1L OR2L", "SRI"),
    ("BUFG* BUFH* BUFIO* BUFMR* BUFR BUFPLL*", "*"),
    ("IBUFDS_GT* OBUFDS_GT*", "*"),
    ("MMCM* PLLE* PHASER_REF", "PWRDWN"),
    ("PMCD PLL_ADV", "REL"),
    ("DCM_CLKGEN", "FREEZEDCM"),
    ("FIFO18E2 FIFO36E2 URAM288*", "SLEEP"),
    ("STARTUP*", "GTS"),
    ("SYSMON* XADC", "CONVST"),
];

/// Parts of names, and whole names, that mark a clock.
const CLOCK_PARTS: [&str; 2] = ["CLK", "CLOCK"];
const CLOCKS: &str = "C CK CKN CKB CP CPN WCK RCK SCK TCK G GN GATE GATE_N";
/// The same for a control that may be asynchronous.
const CONTROL_PARTS: [&str; 7] = ["RST", "RESET", "SET", "CLR", "CLEAR", "LSR", "GSR"];
const CONTROLS: &str = "PRE R RN SN";
/// Names that are data on a combinational cell.
const CONTROLS_BESIDE_A_CLOCK: &str = "S SB SD SDN SR SRN REV RB RDN R_N S_N CD CDN CLN CLRN PD PR PRN \
     PREN PRE_N AL ALN ALOAD GE GB C0 C1 CB CN";

fn is_clock(name: &str) -> bool {
    lists(CLOCKS, name) || CLOCK_PARTS.iter().any(|part| name.contains(part))
}

/// Judges the pins of `cell` by their names.
pub(super) fn guess(cell: &Instance) -> impl Fn(&str) -> bool {
    let has = |name: &str| cell.pins.iter().any(|pin| pin.name.eq_ignore_ascii_case(name));
    let is_clocked = inputs(cell).any(|pin| is_clock(&pin.name.to_ascii_uppercase()))
        || (has("C0") && has("C1") && (has("Q") || has("Q0")));
    move |name| {
        let name = name.to_ascii_uppercase();
        is_clock(&name)
            || lists(CONTROLS, &name)
            || CONTROL_PARTS.iter().any(|part| name.contains(part))
            || (is_clocked && lists(CONTROLS_BESIDE_A_CLOCK, &name))
    }
}

fn inputs(cell: &Instance) -> impl Iterator<Item = &Pin> {
    cell.pins.iter().filter(|pin| matches!(pin.direction, None | Some(Direction::Input)))
}

/// The pins that a parameter makes asynchronous.
fn by_parameter(cell: &Instance) -> &'static str {
    let has_zero = |name| cell.parameters.get(name).is_some_and(|bits| bits.contains('0'));
    match &*cell.kind {
        "TRELLIS_FF" if cell.parameters.get("SRMODE").is_some_and(|mode| mode != "LSR_OVER_CE") => {
            "M"
        }
        // A write port with no clock is a latch.
        "$memwr" | "$memwr_v2" if !cell.parameters.is_set("CLK_ENABLE") => "EN ADDR",
        "$mem" | "$mem_v2" if has_zero("WR_CLK_ENABLE") => "WR_EN WR_ADDR",
        _ => "",
    }
}

/// Whether it is one of Yosys's word-level cells, and no module that Yosys has derived.
fn is_word_level(kind: &str) -> bool {
    kind.strip_prefix('$').is_some_and(|name| {
        name.starts_with(|first: char| first.is_ascii_lowercase())
            && !name.starts_with("paramod")
            && !name.starts_with("abstract")
    })
}

pub(super) fn sensitive_pins(cell: &Instance) -> impl Iterator<Item = &Pin> {
    let fits = |row: &&(&str, &str)| lists(row.0, &cell.kind);
    let exact = EXACT.iter().find(fits).map(|row| row.1);
    let exact = exact.or(is_word_level(&cell.kind).then_some(""));
    let further = FURTHER.iter().filter(fits).map(|row| row.1);
    let listed: Vec<_> = further.chain(exact).chain([by_parameter(cell)]).collect();
    let guess = exact.is_none().then(|| guess(cell));
    inputs(cell).filter(move |pin| {
        listed.iter().any(|list| lists(list, &pin.name))
            || guess.as_ref().is_some_and(|guess| guess(&pin.name))
    })
}
