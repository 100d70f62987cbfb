using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>
/// Finds the current that was commanded into the cell on one input. ABF does not record which output drives which.
/// </summary>
internal sealed class AbfCommand(SourceFile file, AbfHeader header, AbfInput input, List<Note> notes)
{
    private readonly AbfOutput[] currents = [.. header.Outputs.Where(output => PicoampsOf(output) is not null)];

    public IEnumerable<Trace> AddTo(Trace[] traces)
    {
        AbfOutput? output = Driver();
        foreach (AbfOutput other in header.Outputs.Where(IsPlaying).Where(AbfWaveform.Varies).Where(each => each != output))
        {
            notes.Add(
                Note.Warning($"The output {Describe(other)} changes from sweep to sweep, so the sweeps may not be repeats."));
        }

        if (header.Mode == AbfMode.Episodic && (header.AlternatesOutputs || header.Digital is { Alternates: true }))
        {
            notes.Add(Note.Warning(
                $"The protocol alternates its {(header.AlternatesOutputs ? "analogue" : "digital")} outputs, so odd and even "
                + "sweeps are not repeats of each other. Analyse them apart, with the setting sweeps."));
        }

        if (input.Mode == AmplifierMode.ZeroCurrent)
        {
            return traces.Select(trace => trace with { CurrentPa = [0] });
        }

        if (output is null)
        {
            // With a wrong scale in Clampex, a current command is stored in mV.
            bool isUnreadable = currents.Any(IsActive) || header.Outputs.Take(1).Any(first => IsPlaying(first) && HasLevels(first)
                && Unit.Parse(first.Unit) is { Measure: Measure.Voltage, Factor: 1 });
            return traces.Select(trace => trace with { HasUnreadableCommand = isUnreadable });
        }

        // Changes are numbered by the output whose holding level they set, for the first four.
        bool holdingChanged = output.Number < 4
            && header.Changes.Read(file, SizeLimits.Sweeps).Any(change => change.Int32(4) == output.Number);
        float[][]? commands = holdingChanged
            ? null
            : new AbfWaveform(file, header, output, PicoampsOf(output)!.Value)
                .Build([.. traces.Select(trace => trace.Values.Length)]);
        if (commands is null && output.Source == WaveformSource.File && !holdingChanged)
        {
            string name = Path.GetFileName(output.FilePath.Replace('\\', '/'));
            notes.Add($"The command on {Describe(output)} comes from the stimulus file{(name.Length > 0 ? " " : "")}{name}, "
                + "of which the recording holds no readable copy. Give its waveform with the setting current.");
        }
        else if (commands is null)
        {
            notes.Add($"The command on {Describe(output)} cannot be reconstructed: it comes from a user list or "
                + "alternating outputs, or its holding level was changed during the recording.");
        }
        else if (IsActive(output))
        {
            notes.Add($"The injected current is the command on {Describe(output)}, not a recording of it.");
        }

        return traces.Select(
            (trace, sweep) => trace with { CurrentPa = commands?[sweep], HasUnreadableCommand = commands is null });
    }

    /// <summary>Whether the output may be this cell's command.</summary>
    public bool MayDrive(AbfOutput output) =>
        Driver() is { } driver ? output == driver
        : input.Number == 0 ? output.Number == 0
        : currents.Length > 1 && currents.Contains(output);

    private static double? PicoampsOf(AbfOutput output) => Unit.FactorOf(output.Unit, Measure.Current);

    private static string Describe(AbfOutput output) => Wording.Quote(AbfOutputs.NameOf(output));

    private static bool HasLevels(AbfOutput output) => output.Source != WaveformSource.Epochs || AbfWaveform.Varies(output)
        || output.Epochs.Any(epoch => epoch.Level != output.Holding);

    private bool IsPlaying(AbfOutput output) => header.Mode == AbfMode.Episodic && output.HasWaveform;

    private bool IsActive(AbfOutput output) => output.Holding != 0 || (IsPlaying(output) && HasLevels(output));

    /// <summary>Rigs are wired in order: the first cell's input and output have the lowest numbers.</summary>
    private AbfOutput? Driver()
    {
        AbfInput[] cells = [.. header.Inputs.OrderBy(each => each.Number).Where(each => each == input
            || (Unit.FactorOf(each.Unit, Measure.Voltage) == 1 && each.Mode != AmplifierMode.VoltageClamp
                && !SignalNames.IsCommand(each.Name)))];
        return currents.Length == 0 ? null
            : input.Number == 0 && currents[0].Number == 0 ? currents[0]
            : cells.Length == currents.Length ? currents[Array.IndexOf(cells, input)]
            : cells.Length > 1 ? null
            : currents.Where(IsActive).ToArray() switch { [] => currents[0], [AbfOutput only] => only, _ => null };
    }
}
