//! Dates as people write them.

use clap::ValueEnum;
use jiff::civil::{Date, Time};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

const SECONDS_A_DAY: f64 = 86_400.0;

/// That of a date's day, month and year.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Order {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    date: Date,
    /// The seconds since midnight, and those that its zone is ahead of UTC.
    time: Option<(f64, Option<f64>)>,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];

    pub fn name(self) -> &'static str {
        ["dmy", "mdy", "ymd"][self as usize]
    }

    /// `None` unless `text` is a date in this order, or shows its own. `is_stated` is whether the
    /// user gave the order, which allows spellings that nobody would otherwise mean.
    pub fn read(self, text: &str, is_stated: bool) -> Option<Moment> {
        let text = text.to_lowercase();
        let (day, time) = match text.find(':') {
            Some(colon) => {
                let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
                let is_iso = day
                    .strip_suffix('t')
                    .is_some_and(|day| day.ends_with(|c: char| c.is_ascii_digit()));
                (&day[..day.len() - usize::from(is_iso)], Some(clock(&text[day.len()..])?))
            }
            None => (&text[..], None),
        };
        Some(Moment { date: self.calendar(day, is_stated)?, time })
    }

    fn calendar(self, text: &str, is_stated: bool) -> Option<Date> {
        let (mut numbers, mut month): (Vec<&str>, Option<i8>) = (Vec::new(), None);
        for run in text.as_bytes().chunk_by(|a, b| {
            a.is_ascii_digit() == b.is_ascii_digit()
                && a.is_ascii_alphabetic() == b.is_ascii_alphabetic()
        }) {
            let run = str::from_utf8(run).ok()?;
            let is_short_for = |name: &&str| run.len() >= 3 && name.starts_with(run);
            match MONTHS.iter().position(is_short_for) {
                Some(position) if month.is_none() => month = Some(position as i8 + 1),
                _ if run.starts_with(|c: char| c.is_ascii_digit()) => numbers.push(run),
                _ if WEEKDAYS.iter().any(is_short_for)
                    || ["st", "nd", "rd", "th"].contains(&run) => {}
                _ if run.chars().all(|c| c.is_whitespace() || "/-.,".contains(c)) => {}
                _ => return None,
            }
        }
        let date = |year: &str, month: Option<i8>, day: &str| {
            let century = [(2, 2000), (4, 0)].into_iter().find(|form| form.0 == year.len())?.1;
            Date::new(century + year.parse::<i16>().ok()?, month?, day.parse().ok()?)
                .ok()
                .filter(|date| date.year() >= 1900)
        };
        match (month, &numbers[..], self) {
            (Some(_), [year, day], order)
                if year.len() == 4 || order == Self::Ymd && is_stated && day.len() < 4 =>
            {
                date(year, month, day)
            }
            (Some(_), [day, year], _) => date(year, month, day),
            (Some(_), ..) => None,
            (_, [all], _) if all.len() == 8 && text.trim() == *all => {
                date(&all[..4], all[4..6].parse().ok(), &all[6..])
            }
            (_, [year, month, day], _) if year.len() == 4 => date(year, month.parse().ok(), day),
            (_, [day, month, year], Self::Dmy) => date(year, month.parse().ok(), day),
            // With points, the day comes first everywhere.
            (_, [month, day, year], Self::Mdy) if is_stated || !text.contains('.') => {
                date(year, month.parse().ok(), day)
            }
            (_, [year, month, day], Self::Ymd) if is_stated || text.contains('-') => {
                date(year, month.parse().ok(), day)
            }
            _ => None,
        }
    }
}

/// Such as `16:00`, `4:00:00 pm` or `08:00:00.000+01:00`.
fn clock(text: &str) -> Option<(f64, Option<f64>)> {
    let (digits, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len()),
    );
    let (hour, minute, second): (i8, i8, f64) = match digits.split(':').collect::<Vec<&str>>()[..] {
        [hour, minute] => (hour.parse().ok()?, minute.parse().ok()?, 0.0),
        [hour, minute, second] => (hour.parse().ok()?, minute.parse().ok()?, second.parse().ok()?),
        _ => return None,
    };
    let (hour, zone) = match rest.trim().split_at_checked(2) {
        Some((half @ ("am" | "pm"), zone)) if (1..=12).contains(&hour) => {
            (hour % 12 + if half == "pm" { 12 } else { 0 }, zone.trim())
        }
        _ => (hour, rest.trim()),
    };
    Time::new(hour, minute, second as i8, 0).ok()?;
    let offset = match zone {
        "" => None,
        "z" | "utc" | "gmt" => Some(0.0),
        _ => {
            let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
            let (hours, minutes) =
                digits.split_at_checked(2).filter(|parts| matches!(parts.1.len(), 0 | 2))?;
            let minutes = f64::from(hours.parse::<u8>().ok()?) * 60.0
                + f64::from(format!("0{minutes}").parse::<u8>().ok()?);
            Some(minutes * if zone.starts_with('-') { -60.0 } else { 60.0 })
        }
    };
    Some((f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second, offset))
}

impl Moment {
    /// Times of day count only if both have one. `None` if just one of those has a zone.
    pub fn days_since(self, earlier: Self) -> Option<f64> {
        let seconds = match (self.time, earlier.time) {
            (Some((end, None)), Some((start, None))) => end - start,
            (Some((end, end_zone)), Some((start, start_zone))) => {
                (end - end_zone?) - (start - start_zone?)
            }
            _ => 0.0,
        };
        Some((self.date.duration_since(earlier.date).as_secs() as f64 + seconds) / SECONDS_A_DAY)
    }
}

#[cfg(test)]
mod tests {
    use super::Order;

    fn days(text: &str, since: &str) -> [Option<f64>; 3] {
        Order::ALL.map(|order| order.read(text, false)?.days_since(order.read(since, false)?))
    }

    #[test]
    fn a_date_that_shows_its_order_is_the_same_in_each() {
        for text in [
            "2027-02-03",
            "2027/2/3",
            "20270203",
            "3-Feb-2027",
            "03FEB27",
            "Feb 3, 2027",
            "Wednesday, 3rd February 2027",
            "2027-Feb-03",
            "2027-02-03T16:00:00Z",
            "Feb 3 2027 4:00 PM",
        ] {
            assert_eq!(days(text, "2027-01-01"), [Some(33.0); 3], "{text}");
        }
    }

    #[test]
    fn others_depend_on_it() {
        assert_eq!(days("2/3/2027 0:00:00", "2027-01-01"), [Some(60.0), Some(33.0), None]);
        assert_eq!(days("13/02/27", "2027-01-01"), [Some(43.0), None, None]);
        assert_eq!(days("03.02.2027", "2027-01-01"), [Some(33.0), None, None]);
        assert_eq!(days("27-01-28", "2027-01-01"), [Some(391.0), None, Some(27.0)]);
        for text in [
            "2027-02-30",
            "0.25",
            "Feb 2027",
            "2027-02-03 25:00",
            "2027-02-03 9:00 EST",
            "1/2/3",
            "é:é",
            "2027-02-03 9:00 +é",
        ] {
            assert_eq!(days(text, "2027-01-01"), [None; 3], "{text}");
        }
    }

    #[test]
    fn times_count_where_both_have_one() {
        assert_eq!(days("2027-01-02 12:00 am", "2027-01-01 6:00 PM")[0], Some(0.25));
        assert_eq!(days("2027-01-01T08:00:00.000-05:00", "2027-01-01T01:00Z")[0], Some(0.5));
        assert_eq!(days("2027-01-01T08:00Z", "2027-01-01 01:00")[0], None);
    }
}
