using RecordingPipeline.Analytics;
using RecordingPipeline.Ingest;
using RecordingPipeline.Reports;
using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Batch;

/// <summary>Says why a recording has no result, in words that are the same wherever the pipeline's folder lies.</summary>
internal static class Failures
{
    public static Failure NoSuchInput { get; } =
        new("There is no such file or folder, or it cannot be read.", "Check the path, and that its disk or share is mounted.");

    public static Failure NotAnalysed { get; } =
        new("It has not been analysed yet.", "Submit or run the batch again.");

    public static Failure Postponed { get; } =
        new("It was postponed, because it may still be being written.", "Run again once it is complete and closed.");

    /// <summary>Whether the same input and settings would fail again, so that there is no use in trying.</summary>
    public static bool IsRefusal(Exception error) =>
        error is RecordingException or AnalysisException && !IsOfTheMachine(error.InnerException);

    public static bool IsDiskFull(Exception error) =>
        // ENOSPC, EDQUOT on Linux and on macOS, and the two Windows errors.
        error is IOException { HResult: 28 or 122 or 69 or unchecked((int)0x80070027) or unchecked((int)0x80070070) };

    /// <summary>What a stage that works in parallel really threw.</summary>
    public static Exception Unwrap(Exception error) =>
        error is AggregateException { InnerException: { } first } ? Unwrap(first) : error;

    /// <param name="error">What was thrown.</param>
    /// <param name="job">The recording.</param>
    /// <param name="folder">Left out of any path in the message.</param>
    public static Failure Of(Exception error, RecordingJob job, string folder)
    {
        Failure failure = error switch
        {
            RecordingException refusal when job.Paths.SequenceEqual([refusal.File]) => new(refusal.Cause, refusal.Remedy),
            RecordingException refusal => new($"{refusal.File}: {refusal.Cause}", refusal.Remedy),
            AnalysisException refusal => new(refusal.Cause, refusal.Remedy),
            ForeignFileException foreign => new(foreign.Cause, ForeignFileException.Remedy),
            FileInUseException held => new(held.Cause, FileInUseException.Remedy),
            OutOfMemoryException => new("There was not enough memory.", "Lower --jobs, or use a larger machine."),
            IOException or UnauthorizedAccessException =>
                new(error.Message.TrimEnd('.') + ".", "Check the disk and the permissions, and run again."),
            _ => new($"Unexpected {error.GetType().Name}: {error.Message}", "This is a fault in vmpipe. Please report it."),
        };
        if (Path.GetDirectoryName(folder) is null)
        {
            return failure;
        }

        string prefix = Path.TrimEndingDirectorySeparator(folder) + Path.DirectorySeparatorChar;
        return new Failure(Shorten(failure.Cause), Shorten(failure.Remedy));

        string Shorten(string text) => text.Replace(prefix, "", StringComparison.Ordinal);
    }

    // Readers also meet the end of a truncated file as an IOException, but that one is the file's fault.
    private static bool IsOfTheMachine(Exception? error) =>
        error is (IOException and not EndOfStreamException) or UnauthorizedAccessException or OutOfMemoryException
        || (error is not null && IsOfTheMachine(error.InnerException));
}

/// <summary>A failure that may pass, such as an unreadable disk. It is kept for the merge; every run tries again.</summary>
internal sealed record FaultNote(Failure Failure) : StateFile;
