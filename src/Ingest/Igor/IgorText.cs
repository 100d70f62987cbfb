using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Text;

namespace RecordingPipeline.Ingest.Igor;

/// <summary>
/// Igor text: blocks of WAVES, BEGIN and END. Of its commands, only SetScale and Note are heeded, and none is run.
/// </summary>
internal sealed partial class IgorText(SourceFile file)
{
    private readonly List<IgorWave> waves = [];
    private readonly Dictionary<string, int> latest = new(StringComparer.OrdinalIgnoreCase);

    public static bool Recognises(SourceFile file) =>
        TextLines.EncodingOf(file) is { } encoding && Signature().IsMatch(encoding.GetString(file.Head));

    public StoredNode Read()
    {
        using IEnumerator<(int Number, string Text)> lines = TextLines.Read(file).GetEnumerator();
        while (lines.MoveNext())
        {
            string line = lines.Current.Text.Trim();
            if (Declaration().Match(line) is { Success: true } declaration)
            {
                ReadBlock(declaration.Groups[1].Value.ToUpperInvariant(), Names(declaration.Groups[2].Value), lines);
            }
            else if (line.StartsWith("X ", StringComparison.OrdinalIgnoreCase))
            {
                Obey(line);
            }
        }

        var root = new StoredNode();
        waves.ForEach(wave => wave.AddTo(file, root));
        return root;
    }

    private static string[] Names(string list) => [.. Name().Matches(list).Select(name => name.Value.Trim('\''))];

    private void ReadBlock(string flags, string[] names, IEnumerator<(int Number, string Text)> lines)
    {
        bool isReal = !Flag().Matches(flags).Any(flag => flag.Groups[1].Value is "T" or "C") && names.Length > 0;
        long[] sizes =
            [.. Sizes().Match(flags).Groups[1].Captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
        List<double>[] columns = [.. names.Select(_ => new List<double>())];
        while (lines.MoveNext())
        {
            (int number, string line) = lines.Current;
            if (line.AsSpan().Trim().Equals("END", StringComparison.OrdinalIgnoreCase))
            {
                foreach ((string name, List<double> values) in isReal ? names.Zip(columns) : [])
                {
                    Add(name, [.. values], sizes);
                }

                return;
            }

            if (isReal && !line.AsSpan().Trim().Equals("BEGIN", StringComparison.OrdinalIgnoreCase))
            {
                AddRow(columns, number, line);
            }
        }

        throw file.Damaged("its last waves have no END");
    }

    /// <summary>Igor starts a row with a tab, and leaves the cell of a wave that has ended empty.</summary>
    private void AddRow(List<double>[] columns, int number, string line)
    {
        string[] cells = line.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries);
        if (cells.Length > 0 && cells.Length < columns.Length)
        {
            cells = line[(line[0] == '\t' ? 1 : 0)..].Split('\t', StringSplitOptions.TrimEntries);
        }

        foreach ((int index, string cell) in cells.Index().Where(cell => cell.Item.Length > 0))
        {
            columns[index % columns.Length].Add(
                double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
                : TextDialect.IsMissing(cell) ? double.NaN
                : throw file.Refuse(
                    $"Line {number} has {Wording.Quote(cell)}, where a number should be.", "Mend or remove that line."));
        }
    }

    /// <summary>A matrix is written row by row, and then layer by layer, whereas a wave keeps each column together.</summary>
    private void Add(string name, double[] values, long[] sizes)
    {
        if (sizes.Length > 0 && StoredArray.CountOf(sizes) != values.Length)
        {
            throw file.Damaged($"{Wording.Quote(name)} has {values.Length} points, which is not what its size says");
        }

        if (sizes is [long rows, long columns, ..])
        {
            double[] written = [.. values];
            for (long index = 0; index < values.Length; index++)
            {
                (long layer, long place) = Math.DivRem(index, rows * columns);
                values[(layer * rows * columns) + (place % columns * rows) + (place / columns)] = written[index];
            }
        }

        byte[] bytes = MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
        latest[name] = waves.Count;
        waves.Add(new IgorWave(
            name, sizes.Length > 1 ? [.. Enumerable.Reverse(sizes)] : [values.Length],
            new NumberFormat(NumberKind.Floating, 8, !BitConverter.IsLittleEndian), () => new MemoryStream(bytes)));
    }

    private void Obey(string line)
    {
        foreach (Match scale in SetScale().Matches(line))
        {
            foreach (string name in Names(scale.Groups["waves"].Value).Where(latest.ContainsKey))
            {
                waves[latest[name]] = Scaled(waves[latest[name]], scale);
            }
        }

        if (NoteCommand().Match(line) is { Success: true } note
            && latest.TryGetValue(note.Groups[1].Value.Trim('\''), out int noted))
        {
            waves[noted] = waves[noted].WithUnitsFrom(note.Groups[2].Value.Replace("\\r", "\r", StringComparison.Ordinal));
        }
    }

    /// <summary>The second number is the step with /P, the last x with /I, and otherwise the x after the last.</summary>
    private static IgorWave Scaled(IgorWave wave, Match scale)
    {
        string dimension = scale.Groups["dimension"].Value.ToUpperInvariant(), unit = scale.Groups["unit"].Value;
        double first = double.Parse(scale.Groups["first"].Value, CultureInfo.InvariantCulture);
        double second = double.Parse(scale.Groups["second"].Value, CultureInfo.InvariantCulture);
        double step = scale.Groups["flag"].Value.ToUpperInvariant() switch
        {
            "P" => second,
            "I" => (second - first) / (wave.Shape[^1] - 1),
            _ => (second - first) / wave.Shape[^1],
        };
        return dimension == "X" ? wave with { Step = step, TimeUnit = unit }
            : dimension == "D" || (dimension == "Y" && wave.Shape.Length == 1) ? wave with { Unit = unit }
            : wave;
    }

    [GeneratedRegex(@"^\uFEFF?IGOR[ \t]*[\r\n]")]
    private static partial Regex Signature();

    [GeneratedRegex(@"^WAVES((?:\s*/\s*[A-Z](?:\s*=\s*(?:\([^)]*\)|[0-9]+))?)*)\s+(.*)$", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();

    [GeneratedRegex(@"/\s*([A-Z])")]
    private static partial Regex Flag();

    [GeneratedRegex(@"N\s*=\s*\(\s*(?:([0-9]{1,9})\s*(?:,\s*|(?=\)))){1,4}\)")]
    private static partial Regex Sizes();

    [GeneratedRegex(@"'[^']*'|[^\s,']+")]
    private static partial Regex Name();

    [GeneratedRegex(
        @"SetScale\s*(?:/(?<flag>[PI]))?\s+(?<dimension>[xyztd])[\s,]+(?<first>" + Number + @")\s*,\s*(?<second>" + Number
        + @")\s*,\s*(?:""(?<unit>[^""]*)""[\s,]*)?(?<waves>[^;]*)",
        RegexOptions.IgnoreCase)]
    private static partial Regex SetScale();

    [GeneratedRegex(@"^X\s+Note(?:/\w+)*\s+('[^']*'|[^\s,]+)[\s,]+""(.*)""", RegexOptions.IgnoreCase)]
    private static partial Regex NoteCommand();

    private const string Number = @"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?";
}
