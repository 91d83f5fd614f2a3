//! Tables that line up in a terminal and are valid Markdown.

/// A column's heading, and the side that its cells keep to.
#[derive(Clone, Copy)]
pub enum Column {
    Left(&'static str),
    Right(&'static str),
}

/// Lays out `rows` under `columns`. Every line ends with a newline.
pub fn render<const N: usize>(columns: [Column; N], rows: &[[String; N]]) -> String {
    let mut lines = vec![String::from("|"); rows.len() + 2];
    for (i, column) in columns.into_iter().enumerate() {
        let (Column::Left(heading) | Column::Right(heading)) = column;
        let mut cells = vec![heading];
        cells.extend(rows.iter().map(|row| row[i].as_str()));
        let width = cells.iter().map(|cell| cell.chars().count()).fold(3, usize::max);
        let rule = match column {
            Column::Left(_) => "-".repeat(width),
            Column::Right(_) => "-".repeat(width - 1) + ":",
        };
        cells.insert(1, &rule);
        for (line, cell) in lines.iter_mut().zip(cells) {
            line.push_str(&match column {
                Column::Left(_) => format!(" {cell:<width$} |"),
                Column::Right(_) => format!(" {cell:>width$} |"),
            });
        }
    }
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up() {
        let rows = [["rewnet", "7"], ["C", "1.00×"]].map(|row| row.map(String::from));
        let expected = "\
| Tool   |     N |
| ------ | ----: |
| rewnet |     7 |
| C      | 1.00× |
";
        assert_eq!(render([Column::Left("Tool"), Column::Right("N")], &rows), expected);
    }
}
