using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>
/// What the name of a channel, column or dataset says about it. Of a path or a sheet, only the last part counts.
/// </summary>
internal static partial class SignalNames
{
    public static bool IsVm(string name) => VmName().IsMatch(Stem(name));

    public static bool IsCommand(string name) => CommandName().IsMatch(Stem(name));

    public static bool IsCurrent(string name) => CurrentName().IsMatch(Stem(name));

    /// <summary>Watches a light, an actuator or the bath.</summary>
    public static bool IsMonitor(string name) => MonitorName().IsMatch(Stem(name));

    /// <summary>Drives an instrument other than a stimulator.</summary>
    public static bool IsEquipment(string name) => EquipmentName().IsMatch(Stem(name));

    public static bool IsTime(string name) => TimeName().IsMatch(Stem(name));

    public static bool IsTrial(string name) => TrialName().IsMatch(Stem(name));

    /// <summary>A statistic of the sweeps that was saved beside them.</summary>
    public static bool IsSummary(string name) => SummaryName().IsMatch(Stem(name));

    /// <summary>Numbered as an input of the amplifier, not as a sweep.</summary>
    public static bool IsNumberedInput(string name) => Number().Matches(name).Any(number => Counts(name, number, InputWord()));

    /// <summary>The unit in "Vm (mV)", "Vm [mV]", "vm_mV", "Vm/mV", "mv_0" or "sec".</summary>
    public static string? UnitIn(string name)
    {
        if (Bracketed().Match(name) is { Success: true } match && Unit.Parse(match.Groups[1].Value) is { } bracketed
            && (bracketed.Measure != Measure.Other || !match.Groups[1].Value.Any(char.IsDigit)))
        {
            return match.Groups[1].Value.Trim();
        }

        string[] words = name.Split(['_', ' ', '/', '.', ',', '-', ':', '{'], StringSplitOptions.RemoveEmptyEntries);
        return words.Where((word, index) => IsUnitWord(word, index > 0 ? words[0] : null)).LastOrDefault();
    }

    /// <summary>
    /// Gives the sweeps of one signal the same key: the name with * for the number that counts sweeps. That is the number after
    /// a word such as "sweep", else the last one that varies between the names and does not count inputs.
    /// </summary>
    public static Dictionary<string, string> Families(IEnumerable<string> names)
    {
        var families = new Dictionary<string, string>();
        foreach (IGrouping<string, string> alike in names.Distinct().GroupBy(name => Number().Replace(name, "0")))
        {
            MatchCollection[] numbers = [.. alike.Select(name => Number().Matches(name))];
            int[] varying = [.. Enumerable.Range(0, numbers[0].Count).Where(place =>
                numbers.Any(found => found[place].Value != numbers[0][place].Value)
                && !Counts(alike.First(), numbers[0][place], InputWord()))];
            int[] named = [.. varying.Where(place => Counts(alike.First(), numbers[0][place], SweepWord()))];
            int[] counters = named.Length > 0 ? named : [.. varying.TakeLast(1)];
            foreach (string name in alike)
            {
                int place = 0;
                families[name] = Number().Replace(name, number => counters.Contains(place++) ? "*" : number.Value);
            }
        }

        return families;
    }

    /// <summary>Whether a setting names this, allowing for case, spaces, a leading slash and the wildcard *.</summary>
    public static bool Matches(string setting, string name) =>
        FileSystemName.MatchesSimpleExpression(Plain(setting), Plain(name), ignoreCase: true);

    private static string Plain(string name) => name.Replace(" ", "", StringComparison.Ordinal).Replace('\\', '/').Trim('/');

    // A single letter is a unit only after a word that names its quantity: "v_0" and "cell_A" state none.
    private static bool IsUnitWord(string word, string? firstWord) => Unit.Parse(word)?.Measure switch
    {
        null or Measure.Other => false,
        _ when word.Length > 1 => !word.StartsWith("amp", StringComparison.OrdinalIgnoreCase) && word is not ("NA" or "na"),
        Measure.Voltage => firstWord is not null && (word == "V" || IsVm(firstWord)) && !SweepWord().IsMatch(firstWord),
        Measure.Current => firstWord is not null && IsCurrent(firstWord),
        _ => firstWord is not null && (IsTime(firstWord) || firstWord is "dt" or "interval"),
    };

    private static bool Counts(string name, Match number, Regex word) => word.IsMatch(name.AsSpan(0, number.Index));

    private static string Stem(string name) =>
        (name.StartsWith('/') ? name[(name.LastIndexOf('/') + 1)..] : name[(name.LastIndexOf('!') + 1)..]).Trim();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();

    [GeneratedRegex(@"[(\[]([^()\[\]]{1,20})[)\]]\s*$")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"(?<![a-z])(ch|chan|channel|ai|ad|adc|in|amp|cell|neuron|electrode|headstage)[ _#.-]*$", Options)]
    private static partial Regex InputWord();

    [GeneratedRegex(@"(sweep|trial|trace|episode|rep|repeat|repetition|section|segment)[ _#.-]*$", Options)]
    private static partial Regex SweepWord();

    [GeneratedRegex(@"^(v|v_?m|v_?memb?|voltages?|potential|membrane[ _]?(potential|voltage))(?![a-z])", Options)]
    private static partial Regex VmName();

    [GeneratedRegex(@"command|cmd|(?<![a-z])(v_?com|v_?hold|stim|stimulus|trig|trigger|ttl|sync)(?![a-z])", Options)]
    private static partial Regex CommandName();

    [GeneratedRegex(@"^(i|i_?m|i_?memb?|i_?inj|i_?ext|i_?app|(injected[ _]?)?currents?)(?![a-z])", Options)]
    private static partial Regex CurrentName();

    [GeneratedRegex(
        @"^((t|times?|time_?stamps?|time_?(base|axis|vector))(?![a-z0-9])(?!_[0-9])|(m?s|m?secs?|(milli)?seconds)$)", Options)]
    private static partial Regex TimeName();

    [GeneratedRegex(@"^(trial|sweep|episode|repeat|repetition)[ _.]?(id|no|nr|num|number|index|#)?$", Options)]
    private static partial Regex TrialName();

    [GeneratedRegex(@"(?<![a-z])(mean|average|avg|median|sd|std|sem)(?![a-z])", Options)]
    private static partial Regex SummaryName();

    [GeneratedRegex(@"(?<![a-z])(led|light|laser|photo|diode|pmt|piez+o|puff|temp(erature)?(?![a-z])|shutter)", Options)]
    private static partial Regex MonitorName();

    [GeneratedRegex("scope|shutter|camera|frame|sync|clock|valve|perfusion", Options)]
    private static partial Regex EquipmentName();

    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;
}
