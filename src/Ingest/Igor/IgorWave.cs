using System.Globalization;
using System.Text.RegularExpressions;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Igor;

/// <summary>A wave of real numbers, from a binary or a text file.</summary>
/// <param name="Shape">Reversed, so that the rows, along which time runs, come last.</param>
/// <param name="Step">The x scaling, which is 1 if it was never set.</param>
internal sealed partial record IgorWave(string Name, long[] Shape, NumberFormat Format, Func<Stream> Open, double Step = 1)
{
    public string Unit { get; init; } = "";

    public string TimeUnit { get; init; } = "";

    /// <summary>NeuroMatic leaves a wave's own units empty, and writes "YLabel:Vm (mV);XLabel:msec;" in its note.</summary>
    public IgorWave WithUnitsFrom(string note) => this with
    {
        Unit = Unit.Length > 0 ? Unit : UnitIn(YLabel().Match(note)),
        TimeUnit = TimeUnit.Length > 0 ? TimeUnit : UnitIn(XLabel().Match(note)),
    };

    public void AddTo(SourceFile file, StoredNode folder)
    {
        var array = new StoredArray(file, Name, folder, Shape, Format, Open);
        if (Unit.Length > 0)
        {
            array.Attributes["unit"] = Unit;
        }

        if (Step != 1 || TimeUnit.Length > 0)
        {
            array.Attributes["dt"] = Step.ToString(CultureInfo.InvariantCulture);
            array.Attributes["time_unit"] = TimeUnit;
        }
    }

    private static string UnitIn(Match label) => label.Groups[1].Value.Trim() is var text
        && Signals.Unit.Parse(text) is { Measure: not Measure.Other } ? text : SignalNames.UnitIn(text) ?? "";

    [GeneratedRegex(@"(?:^|[;\r\n])(?:YLabel|ADCunits):([^;\r\n]*)", RegexOptions.IgnoreCase)]
    private static partial Regex YLabel();

    [GeneratedRegex(@"(?:^|[;\r\n])(?:XLabel|ADCunitsX):([^;\r\n]*)", RegexOptions.IgnoreCase)]
    private static partial Regex XLabel();
}
